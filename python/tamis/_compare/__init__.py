"""The part of `tamis compare` that runs inside the user's program. docs/comparing.md says how it fits together.

The program runs on pydantic-core, which is called the reference here. Each call is recorded, and then replayed on
tamis in a sandbox: a copy of the values, made of stub classes that hold none of the program's code.
"""
