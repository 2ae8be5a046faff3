"""Plain SQL on a test database, as another program would run it."""

from contextlib import contextmanager


@contextmanager
def connected(url):
    """A connection whose work is committed at the end."""
    import sqlalchemy as sa

    url = url.replace("postgresql://", "postgresql+psycopg://").replace("mariadb://", "mariadb+pymysql://")
    with sa.create_engine(url, poolclass=sa.NullPool).begin() as connection:
        yield connection.execution_options(no_parameters=True)


def execute(url, *statements):
    with connected(url) as connection:
        for statement in statements:
            connection.exec_driver_sql(statement)


def query(url, statement):
    with connected(url) as connection:
        return [tuple(row) for row in connection.exec_driver_sql(statement)]


def table_names(url):
    import sqlalchemy as sa

    with connected(url) as connection:
        return sorted(sa.inspect(connection).get_table_names())
