"""An empty database for each test: SQLite, and the PostgreSQL whose socket's folder TAMIS_TEST_POSTGRES names.

`scripts/postgres.sh` starts one. If the variable is set and no server answers, the tests fail.
"""

import contextlib
import os
from typing import NamedTuple
from uuid import uuid4

import pytest
import sqlalchemy as sa
from sqlalchemy.ext.asyncio import create_async_engine

KINDS = ('sqlite', 'postgresql')


class Database(NamedTuple):
    engine: sa.Engine
    async_url: str
    #: Each statement that changed rows, with its whitespace evened out.
    writes: list[str]

    def async_engine(self):
        return create_async_engine(self.async_url, poolclass=sa.NullPool)


@contextlib.contextmanager
def new_database(kind, folder, *metadata):
    with _sqlite(folder) if kind == 'sqlite' else _postgresql() as (url, async_url):
        database = Database(sa.create_engine(url, poolclass=sa.NullPool), async_url, [])
        for tables in metadata:
            tables.create_all(database.engine)

        @sa.event.listens_for(database.engine, 'before_cursor_execute')
        def note(_connection, _cursor, statement, *_):
            if statement.startswith(('INSERT', 'UPDATE', 'DELETE')):
                database.writes.append(' '.join(statement.split()))

        yield database


@contextlib.contextmanager
def _sqlite(folder):
    yield f'sqlite:///{folder}/test.db', f'sqlite+aiosqlite:///{folder}/test.db'


@contextlib.contextmanager
def _postgresql():
    if not (socket_folder := os.environ.get('TAMIS_TEST_POSTGRES')):
        pytest.skip('TAMIS_TEST_POSTGRES is not set: see scripts/postgres.sh')
    server = f'postgresql+psycopg://tamis@/postgres?host={socket_folder}'
    # A schema of its own, since several runs may share the server.
    schema = f'test_{uuid4().hex}'
    with sa.create_engine(server, poolclass=sa.NullPool, isolation_level='AUTOCOMMIT').connect() as connection:
        connection.exec_driver_sql(f'create schema {schema}')
        try:
            yield (f'{server}&options=-csearch_path%3D{schema}',) * 2
        finally:
            connection.exec_driver_sql(f'drop schema {schema} cascade')
