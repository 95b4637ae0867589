"""One comparison: a schema, a config and a call, each as a Python expression over the names of `side.Side`."""

from typing import NamedTuple


class Case(NamedTuple):
    schema: str
    config: str
    method: str
    arguments: str

    def __str__(self) -> str:
        return f'schema = {self.schema}\nconfig = {self.config}\n{self.method}({self.arguments})'
