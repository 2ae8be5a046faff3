"""A desk on loopback, in a thread or as the installed command, with an account for each role."""

import re
import subprocess
import time
from contextlib import contextmanager
from threading import Thread

import httpx

from erpplan.web.accounts import User
from erpplan.web.desk import Desk
from erpplan.web.server import listening
from tests.support import nightly
from tests.support.cases import frames, write_folder
from tests.support.command import ERPPLAN

PASSWORD = "correct horse"
USERS = (User("vera", "viewer"), User("bea", "buyer"), User("bob", "buyer"), User("ada", "admin"))
TABLES = {
    "settings": "name,value\nas_of,2027-01-04\nperiod,day\nhorizon_days,42\ncurrency,EUR",
    "rates": "currency,rate\nUSD,0.5",
    "items": "item,name,holding_cost\nA,Axle,0.01\nB,Bolt <b>,0.01\nC,Cog,0.01\nD,Disc,0.01\nX,Unsold,0.01",
    "suppliers": "supplier,name,currency\nS,Smith & Sons,\nU,Union,USD",
    "offers": "offer,item,supplier,unit_price,min_qty,lead_days\n"
    "1,A,S,10,2,7\n2,A,S,8,10,7\n3,B,S,1,0,7\n4,C,U,100,0,7\n5,D,S,5,0,7",
    "demand": "site,item,due_date,quantity\nN,A,2027-01-11,10\nN,B,2027-01-11,20\nN,C,2027-01-11,3\n"
    "N,A,2027-01-25,4\nN,X,2027-01-20,5\nW,B,2027-01-11,7",
    "open_orders": "site,item,due_date,quantity,reference,supplier\nN,D,2027-01-15,9,PO-7,S",
}
"""To place today: at N, 100 EUR from S and 300 USD from U; at W, 7 EUR from S. X is short, and PO-7 is not needed."""


class Company:
    def __init__(self, folder, target=None, **keys):
        self.folder, self.target = folder, target or f"sqlite:///{folder / 'orders.db'}"
        self.keys = {"source": "tables", "target": self.target, "guards": {"max_spend_rise": 1e9}, **keys}
        self.config = nightly.write_config(folder, **self.keys)
        self.tokens = {}

    def write(self, base=TABLES, **tables):
        write_folder(self.folder / "tables", frames(base, **tables))

    def plan(self, base=TABLES, **tables):
        self.write(base, **tables)
        assert nightly.run(self.folder, **self.keys) == 0
        return self

    def add(self, *users, password=None):
        accounts = Desk(self.config).accounts
        for user in users:
            accounts.add(user, password)
            self.tokens[user.name] = accounts.new_token(user.name)[0]
        return self

    @contextmanager
    def serving(self):
        self.desk = Desk(self.config)
        with listening(self.desk, "127.0.0.1", 0) as (server, listener):
            self.app, self.url = server.config.app, f"http://127.0.0.1:{listener.getsockname()[1]}"
            thread = Thread(target=server.run, args=([listener],))
            thread.start()
            try:
                yield self
            finally:
                server.should_exit = True
                thread.join()

    @contextmanager
    def command(self):
        """`erpplan serve`, whose process it yields."""
        with subprocess.Popen(
            [ERPPLAN, "serve", self.config, "--port=0"], stdout=subprocess.PIPE, text=True
        ) as process:
            try:
                self.url = re.search(r"http://[^/]+", process.stdout.readline())[0]
                yield process
            finally:
                process.terminate()

    def client(self, name=None, **headers):
        """With that account's token. It serves no TLS, so no certificates are loaded."""
        bearer = {"authorization": f"Bearer {self.tokens[name]}"} if name else {}
        return httpx.Client(base_url=self.url, headers=bearer | headers, timeout=120, trust_env=False, verify=False)

    def ask(self, name, path, body=None, status=200):
        """Of the API: a POST if there is a body."""
        with self.client(name) as client:
            answer = client.request("GET" if body is None else "POST", f"/api/v1/{path}", json=body)
        assert answer.status_code == status, answer.text
        return answer.json() if answer.content else None

    def order(self, supplier, site="N"):
        """The id of the first proposed one."""
        return self.ask("ada", f"orders?status=proposed&supplier={supplier}&site={site}")["results"][0]["order_id"]

    def planning_ended(self, name="ada"):
        while (planning := self.ask(name, "plan"))["state"] == "running":
            time.sleep(0.3)
        return planning


def form_token(page):
    return re.search(r'name="form_token" value="(\w*)"', page.text)[1]
