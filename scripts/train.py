"""The workloads from which `make wheel` learns what is hot.

They share no model and no input with the benchmark, so that what it measures holds for other programs too. Whatever
does not run here is compiled for size, so every common type and call should appear, roughly as often as in real use.
"""

import csv
import io
import json
import time
from types import SimpleNamespace
from typing import Any

import tamis

tamis.install()

from pydantic import BaseModel, TypeAdapter, ValidationError  # noqa: E402
from training import application_models as application  # noqa: E402
from training import general_paths  # noqa: E402
from training import hooked_models as hooked  # noqa: E402
from training import library_models as library  # noqa: E402
from training.values import anything, rng  # noqa: E402

from tamis._core import copy_jsonable, try_json_dumps, try_json_loads  # noqa: E402


def shuffled(record: dict[str, Any]) -> dict[str, Any]:
    return dict(rng.sample(list(record.items()), len(record)))


def spoiled(record: dict[str, Any]) -> dict[str, Any]:
    kept = {key: value for key, value in record.items() if rng.random() < 0.85}
    return kept | {key: anything(1) for key in rng.sample(list(record), 2)}


def train_in_bulk(model: type[BaseModel], records: list[dict[str, Any]]) -> None:
    adapter = TypeAdapter(list[model])
    layouts = {'separators': (',', ':')}, {'ensure_ascii': False}, {'indent': 4, 'ensure_ascii': False}
    for document in [json.dumps(records, **layout).encode() for layout in layouts] * 4:
        adapter.validate_json(document)
        values = adapter.validate_python(records)
        adapter.dump_json(values)
        adapter.dump_json(values, by_alias=True, exclude_none=True)
        dumped = adapter.dump_python(values, by_alias=True, exclude_computed_fields=True)
    adapter.validate_python(values)
    adapter.validate_python(dumped)
    adapter.dump_python(values, mode='json')
    adapter.dump_json(values, indent=2, by_alias=True)
    tamis.to_json(tamis.from_json(document))
    tamis.to_jsonable_python(dumped)


def train_one_by_one(model: type[BaseModel], records: list[dict[str, Any]]) -> None:
    for record in records:
        document = json.dumps(record)
        for _ in range(3):
            model.model_validate_json(document).model_dump_json()
            model.model_validate(record).model_dump()
            value = model(**record)
        first = min(value.model_fields_set)
        value.model_dump(exclude={first})
        value.model_dump(exclude_unset=True)
        value.model_dump_json(exclude_none=True, by_alias=True)
        assert value.model_copy() == value
        assert model.model_validate(record) == model.model_validate_json(document)
        setattr(value, first, getattr(value, first))


def train_requests(model: type[BaseModel], records: list[dict[str, Any]]) -> None:
    """The engine's part in a request to an app that `tamis.fastapi.accelerate` was called on."""

    def convert(value: BaseModel, depth: int) -> object:
        return copy_jsonable(value.model_dump(mode='json', by_alias=True), convert, depth + 1)

    adapter = TypeAdapter(list[model])
    for start in range(0, len(records), 50):
        body = json.dumps(records[start : start + 50], ensure_ascii=start % 100 == 0).encode()
        for _ in range(3):
            values = adapter.validate_python(try_json_loads(body), from_attributes=True)
            adapter.dump_json(adapter.validate_python(values, from_attributes=True), by_alias=True)
            try_json_dumps(copy_jsonable({'items': values}, convert, 0))


def train_attributes(model: type[BaseModel], records: list[dict[str, Any]]) -> None:
    """Rows as an ORM gives them."""
    rows = [SimpleNamespace(**record) for record in records]
    adapter = TypeAdapter(list[model])
    for _ in range(3):
        adapter.validate_python(rows, from_attributes=True)


def train_errors(model: type[BaseModel], records: list[dict[str, Any]]) -> None:
    for record in map(spoiled, records):
        for validate, source in ((model.model_validate, record), (model.model_validate_json, json.dumps(record))):
            try:
                validate(source)
            except ValidationError as error:
                error.errors()
                if rng.random() < 0.2:
                    str(error)
                    error.json()


def train_streams(model: type[BaseModel], records: list[dict[str, Any]]) -> None:
    lines = '\n'.join(map(json.dumps, records))
    for document in (lines, lines, json.dumps(records, indent=1)):
        values = list(tamis.stream(model, io.BytesIO(document.encode())))
    tamis.write_stream(model, values, io.BytesIO())
    list(tamis.stream(model, lines.replace('\n', '\n---\n').encode(), format='yaml'))
    # A table cannot hold every value, so some rows are rejected.
    writer = csv.DictWriter(table := io.StringIO(), sorted({key for record in records for key in record}))
    writer.writeheader()
    for record in records:
        writer.writerow(
            {key: json.dumps(cell) if isinstance(cell, (list, dict)) else cell for key, cell in record.items()}
        )
    for _ in range(3):
        list(tamis.stream(model, table.getvalue().encode(), format='csv', on_error=lambda rejected: None))


def train_building(model: type[BaseModel]) -> None:
    for _ in range(30):
        model.model_rebuild(force=True)
    # Often enough that the compiler does not take building for cold code.
    for _ in range(1500):
        tamis.SchemaValidator(model.__pydantic_core_schema__, _use_prebuilt=False)
        tamis.SchemaSerializer(model.__pydantic_core_schema__, _use_prebuilt=False)


def main() -> None:
    start = time.perf_counter()
    workloads = (
        (application.Probe, application.probe, 3000),
        (application.Book, application.book, 1500),
        (application.Station, application.station, 800),
        (application.Account, application.account, 600),
        (application.Session, application.session, 300),
        (application.Task, application.task, 200),
        (application.Wide, application.wide, 150),
        (library.Widget, library.widget, 500),
        (library.Track, library.track, 250),
        (library.Post, library.post, 500),
        (hooked.Report, hooked.report, 400),
        (hooked.Preferences, hooked.preferences, 400),
    )
    for model, make, count in workloads:
        records = [shuffled(make()) if rng.random() < 0.1 else make() for _ in range(count)]
        train_in_bulk(model, records)
        train_one_by_one(model, records)
        train_requests(model, records)
        train_attributes(model, records)
        train_errors(model, records[: count // 3])
        train_streams(model, records)
        train_building(model)
    general_paths.train()
    print(f'Trained {tamis.__file__} in {time.perf_counter() - start:.0f} s')


if __name__ == '__main__':
    main()
