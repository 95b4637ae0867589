"""What the helpers know about core schemas and about pydantic's internals, so that they all give the same answers.

It works on plain dicts and on either engine, and imports neither the extension nor any helper. Only `pydantic_private`
imports pydantic as it loads, so the other modules may be imported before `tamis.install()`.
"""
