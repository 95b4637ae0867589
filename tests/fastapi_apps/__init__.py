"""Tests of `tamis.fastapi`. A folder named `fastapi` would hide FastAPI itself."""
