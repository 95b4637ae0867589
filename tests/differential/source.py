"""Reading and editing the source of a case. It is one line of ASCII, so columns are indexes."""

import ast


def parse(source):
    return ast.parse(source, mode='eval').body


def text(source, node):
    return source[node.col_offset : node.end_col_offset]


def replaced(source, node, replacement):
    return source[: node.col_offset] + replacement + source[node.end_col_offset :]
