from tests.terms.conftest import in_process  # noqa: F401
