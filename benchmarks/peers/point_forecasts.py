"""statsforecast's methods, in an environment without erpplan: python point_forecasts.py HISTORY.npz MEANS.npz"""

import sys
import time
import warnings

import numpy as np
from statsforecast import models


def methods(season):
    return {
        "Naive": models.Naive(),
        "SES": models.SimpleExponentialSmoothingOptimized(),
        # Its seasonal models take no more than 24 periods.
        "AutoETS": models.AutoETS(season_length=season if season <= 24 else 1),
        "Theta": models.Theta(season_length=season),
        "Croston (SBA)": models.CrostonSBA(),
        "TSB": models.TSB(alpha_d=0.1, alpha_p=0.1),
        "ADIDA": models.ADIDA(),
    }


def main(source, target):
    given, found = np.load(source), {}
    sales, ahead = given["sales"], int(given["ahead"])
    for name, model in methods(int(given["season"])).items():
        model.forecast(sales[0], ahead)  # loads or compiles its code
        start = time.process_time()
        found[name] = np.array([model.forecast(series, ahead)["mean"] for series in sales])
        found[f"seconds of {name}"] = time.process_time() - start
    np.savez(target, **found)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(*sys.argv[1:])
