"""CSV and TSV in `stream`."""

import csv
import enum
import gzip
import io
import random
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Annotated, Any, Literal, NamedTuple

import pytest
from pydantic import AliasChoices, BaseModel, BeforeValidator, Field, ValidationError, create_model, model_validator
from typing_extensions import NotRequired, TypedDict

import tamis
from tamis.dates import DateFormat

from .support import Row, in_chunks, places, sift, until_error

ROWS = [Row(id=1, name='Zoë'), Row(id=2, name='a, "b"; c')]
SAVED = {
    'plain': 'id,name\n1,Zoë\n2,"a, ""b""; c"\n',
    'no last line end': 'id,name\n1,Zoë\n2,"a, ""b""; c"',
    'crlf': 'id,name\r\n1,Zoë\r\n2,"a, ""b""; c"\r\n',
    'cr': 'id,name\r1,Zoë\r2,"a, ""b""; c"\r',
    'byte-order mark': '\ufeff"id","name"\n"1","Zoë"\n\ufeff"2","a, ""b""; c"\n',
    'semicolons': 'id;name\n1;Zoë\n2;"a, ""b""; c"\n',
    'tabs': 'id\tname\n1\tZoë\n2\ta, "b"; c\n',
    'bars': 'id|name\n1|Zoë\n2|a, "b"; c\n',
    'sep line': 'sep=:\r\nid:name\r\n1:Zoë\r\n2:a, "b"; c\r\n',
    'titles': '"Sales, 2024\nName;all\n\n;;\nid;name\n1;Zoë\n2;"a, ""b""; c"\n',
    'empty rows': '\nid,name\n\n1,Zoë\n,\n  \n"",""\n2,"a, ""b""; c"\n,\n\x1a',
    'case and spaces': '\u00a0NAME ,Id\nZoë,1\n"a, ""b""; c", 2 \n',
    'aligned': 'id, name\n1 , Zoë  \n2 , "a, ""b""; c" \n',
    'other columns': ',id,x,name,x,,\n0,1,a,Zoë,b,,\n1,2,a,"a, ""b""; c",b,,\n',
    'a delimiter ends each row': 'id,name\n1,Zoë,\n2,"a, ""b""; c",\n',
}


def read(target, text, **options):
    return list(tamis.stream(target, text.encode(), format='csv', **options))


def refused(target, text, **options):
    """What was rejected: each error's line, column and message."""
    _, rejected = sift(target, text.encode(), format='csv', **options)
    return [(place.line, place.column, place.error['msg']) for bad in rejected for place in bad.locate()]


def holding(annotation, default=...):
    return create_model('Holder', id=(int, 0), value=(annotation, default))


def cell(annotation, text, default=..., **options):
    (record,) = read(holding(annotation, default), f'id;value\n1;{text}\n', **options)
    return record.value


@pytest.mark.parametrize('size', [1, 3, 1000])
@pytest.mark.parametrize('form', SAVED)
def test_as_spreadsheets_save_it(form, size):
    assert list(tamis.stream(Row, in_chunks(SAVED[form].encode(), size), format='csv')) == ROWS


@pytest.mark.parametrize(
    ('name', 'data', 'format'),
    [
        ('a.csv', SAVED['plain'].encode(), 'csv'),
        ('A.CSV', SAVED['tabs'].encode('utf-16'), 'csv'),
        ('a.tsv.gz', gzip.compress(SAVED['tabs'].encode()), 'tsv'),
        ('a.csv', '\n'.join(row.model_dump_json() for row in ROWS).encode(), 'lines'),
        ('a.csv', f'[{",".join(row.model_dump_json() for row in ROWS)}]'.encode('utf-16'), 'array'),
    ],
)
def test_the_suffix_names_the_format_unless_the_file_is_json(tmp_path, name, data, format):
    (path := tmp_path / name).write_bytes(data)
    stream = tamis.stream(Row, path)
    assert (list(stream), stream.format, stream.count) == (ROWS, format, 2)
    with path.open('rb') as file:
        assert list(tamis.stream(Row, file)) == ROWS


def test_a_column_of_quoted_text_is_json_only_for_a_target_that_takes_text(tmp_path):
    (path := tmp_path / 'a.csv').write_text('"value"\n"a"\n')
    assert list(tamis.stream(str, path)) == ['value', 'a']
    assert [record.value for record in tamis.stream(holding(str), path)] == ['a']


@pytest.mark.parametrize('seed', range(40))
def test_whatever_the_csv_module_writes(seed):
    rng = random.Random(seed)
    rows = [
        {name: 'x' + ''.join(rng.choices('a,;\t"\n\r é\\\1', k=rng.randrange(5))) for name in 'abc'} for _ in range(20)
    ]
    rows = [{name: text[::-1] if rng.random() < 0.5 else text for name, text in row.items()} for row in rows]
    quoting = rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
    writer = csv.DictWriter(file := io.StringIO(), ['a', 'b', 'c'], delimiter=rng.choice(',;\t'), quoting=quoting)
    writer.writeheader()
    writer.writerows(rows)
    assert list(tamis.stream(Any, in_chunks(file.getvalue().encode(), rng.randint(1, 50)), format='csv')) == rows


def test_headers_match_aliases_and_names():
    class Sale(BaseModel):
        unit_price: float = Field(alias='Unit Price')
        street: str = Field(validation_alias=AliasChoices('Road', 'Straße'))

    for header in ('unit price,ROAD', 'UNIT_PRICE,STRASSE', '"Unit\nprice",road'):
        assert [(sale.unit_price, sale.street) for sale in read(Sale, f'{header}\n1.5,007')] == [(1.5, '007')]
    assert places(sift(Sale, b'road,UNIT PRICE\na,x', format='csv')[1][0]) == [((0, 'Unit Price'), 2, 3, 'x')]


def test_a_header_as_people_type_it_leaves_no_field_at_its_default():
    Person = create_model('Person', first_name=(str, ''), année=(int, 0), id=(int, 0))
    assert read(Person, 'First Name,Anne\u0301e,_id\na,1,2') == [Person(first_name='a', année=1)]


def test_fields_that_differ_in_case():
    Both = create_model('Both', ab=(int, 0), AB=(int, 0))
    assert read(Both, 'AB,ab\n1,2') == [Both(ab=2, AB=1)]
    assert 'matches both' in until_error(Both, b'Ab\n1', format='csv')[1]['msg']


def test_details_above_the_table_may_name_a_field():
    Sale = create_model('Sale', day=(str, ''), total=(int, 0), note=(str, ''))
    assert read(Sale, 'Day,Monday\nBy,me\n\nday,total\nx,1') == [Sale(day='x', total=1)]


@pytest.mark.parametrize(
    ('target', 'text', 'options', 'message'),
    [
        (Row, 'Title\nid,nom\n1,a\n2,b', {}, "lacks the required column 'name' at line 2"),
        (Row, '1,a\n2,b', {}, "lacks the required columns 'id', 'name'"),
        (Row, 'id,name,Name\n1,a,b', {}, "'name' and 'Name' both match the field 'name' at line 1 column 9"),
        (Row, 'id,name,x\n1,a,b', {'extra': 'forbid'}, "the column 'x' matches no field"),
        (Row, '1,a', {'columns': ['id', 'nom']}, "lacks the required column 'name'"),
        (holding(int, 0), 'a,b\n1,2', {}, 'names no field'),
        (holding(Row | None, None), 'id,value.id\n1,2', {}, "'value.id' names a nested field"),
        (dict, 'a,b,a\n1,2,3', {}, "two columns named 'a'"),
        (dict, 'a,b;c\n1,2;3', {}, 'delimiter='),
        (dict, 'Sales\na;b\n1;2', {}, 'title'),
        (dict, '"a,b\n1,2', {}, 'not closed'),
        (int, 'a\n1', {}, 'takes no row'),
    ],
)
def test_a_wrong_header_is_one_error(target, text, options, message):
    records, details = until_error(target, text.encode(), format='csv', **options)
    assert (records, details['type']) == ([], 'csv_invalid')
    assert message in details['msg']


@pytest.mark.parametrize('text', ['', '\n\n', 'id,name', 'sep=;\n', 'id,name\n,\n'])
def test_a_table_without_rows(text):
    assert read(Row, text) == []


def test_a_legacy_code_page():
    data = SAVED['plain'].encode('cp1252')
    assert list(tamis.stream(Row, data, format='csv', encoding='cp1252')) == ROWS
    records, (bad,) = sift(Row, data, format='csv')
    assert (records, bad.line) == (ROWS[1:], 2)
    assert 'encoding=' in str(bad.error)
    assert 'encoding=' in until_error(dict, 'é,b\n1,2'.encode('cp1252'), format='csv')[1]['msg']


class Level(enum.IntEnum):
    HIGH = 2


@pytest.mark.parametrize('strict', [False, True])
@pytest.mark.parametrize(
    ('annotation', 'text', 'value'),
    [
        (str, '007', '007'),
        (str, ' a ', ' a '),
        (str, '', ''),
        (str | None, '', None),
        (int | str, '007', '007'),
        (Any, '1', '1'),
        (int, ' +007 ', 7),
        (int | None, '', None),
        (int | None, ' ', None),
        (int | float, '2.0', 2.0),
        (float, '1E-3', 0.001),
        (float, '.5', 0.5),
        (bool, 'TRUE', True),
        (bool, '0', False),
        (Literal[1, 2], '1', 1),
        (Literal['1', 2], '1', '1'),
        (float | Literal['n/a'], 'n/a', 'n/a'),
        (Level, '2', Level.HIGH),
        (Decimal, '12345678901234567.890', Decimal('12345678901234567.890')),
        (date, ' 2024-01-31', date(2024, 1, 31)),
        (datetime, '2024-01-31 10:00', datetime(2024, 1, 31, 10)),
        (timedelta, 'PT1M', timedelta(minutes=1)),
        (Annotated[date, DateFormat('%Y%m%d')], '20240131', date(2024, 1, 31)),
        (list[int], '[1, 2]', [1, 2]),
        (Row, '"{""id"": 1, ""name"": ""Zoë""}"', ROWS[0]),
    ],
)
def test_cells(annotation, text, value, strict):
    assert repr(cell(annotation, text, strict=strict)) == repr(value)


@pytest.mark.parametrize(
    ('annotation', 'text', 'value'),
    [(int, '12.0', 12), (bool, 'yes', True), (float, 'inf', float('inf')), (date, '1706659200', date(2024, 1, 31))],
)
def test_cells_in_lax_mode(annotation, text, value):
    assert repr(cell(annotation, text)) == repr(value)


def test_a_cell_cannot_add_keys():
    assert len(refused(holding(list[int]), 'id;value\n1;[1],"id":2')) == 1


def test_an_empty_cell_gives_the_default():
    class Sparse(TypedDict):
        id: int
        note: NotRequired[str]

    assert (cell(int | None, '', 5), cell(str, '""', 'x')) == (5, 'x')
    assert read(Sparse, 'id,note\n1,\n2') == [{'id': 1}, {'id': 2}]
    assert read(dict[str, int | None], 'a,b\n1,') == [{'a': 1, 'b': None}]
    assert read(dict, 'a\n""\n\nb') == [{'a': ''}, {'a': 'b'}]
    assert refused(Row, 'id,name\n1') == [(2, 1, 'Field required')]


def test_null_markers():
    nulls = ['\\N', 'NULL']
    assert cell(int | None, '\\N', 5, nulls=nulls) is None
    assert cell(int, 'NULL', 5, nulls=nulls) == 5
    assert cell(str | None, 'null', nulls='NULL') == 'null'
    assert refused(Row, 'id,name\n1,\\N', nulls=nulls) == [(2, 3, 'Input should be a valid string')]


@pytest.mark.parametrize(
    ('annotation', 'text', 'value'),
    [(float, '-2,50', -2.5), (Decimal, '2,50', Decimal('2.50')), (int, '2,0', 2), (str, '2,50', '2,50')],
)
def test_a_decimal_comma(annotation, text, value):
    assert repr(cell(annotation, text, decimal=',')) == repr(value)
    assert repr(read(holding(annotation), f'value\n{text}', decimal=',')[0].value) == repr(value)


@pytest.mark.parametrize(
    ('annotation', 'text', 'options', 'advice'),
    [
        (float, '2,50', {}, "decimal=','"),
        (Decimal | None, '2,50', {}, "decimal=','"),
        (float, '1,234.5', {}, 'thousands'),
        (int, '1 234', {}, 'thousands'),
        (int, '’1', {}, 'thousands'),
        (int | None, '\\N', {}, 'nulls='),
        (Annotated[float, BeforeValidator(str.strip)], '1.234', {'decimal': ','}, 'thousands'),
        (int, '1.000', {}, 'thousands'),
        (int, '1,000', {'decimal': ','}, 'thousands'),
        (float, '1.234', {'decimal': ','}, 'thousands'),
        (Decimal, '1.234,5', {'decimal': ','}, 'thousands'),
        (date, '01/02/2024', {}, 'DateFormat'),
        (datetime, '31.01.2024 10:00', {}, 'DateFormat'),
        (date, '0', {}, 'DateFormat'),
        (datetime, '45292', {}, 'DateFormat'),
        (datetime, '45292,5', {'decimal': ','}, 'DateFormat'),
        (datetime | None, '20240131', {}, 'DateFormat'),
    ],
)
def test_local_forms_are_never_read_as_another_value(annotation, text, options, advice):
    records, (bad,) = sift(holding(annotation), f'id;value\nx;{text}'.encode(), format='csv', **options)
    assert places(bad) == [((0, 'id'), 2, 1, 'x'), ((0, 'value'), 2, 3, text)]
    first, second = bad.error.errors()
    assert (records, first['type'], second['input']) == ([], 'int_parsing', text)
    assert advice in second['msg']


def test_a_before_validator_gets_the_text():
    class Renamed(BaseModel):
        id: int
        size: Literal[1]

        @model_validator(mode='before')
        @classmethod
        def rename(cls, row):
            return {**row, 'id': row['Number'].strip('#')}

    assert cell(Annotated[int, BeforeValidator(lambda text: text.replace('.', ''))], '1.000') == 1000
    assert cell(Annotated[list[str], BeforeValidator(str.split)], '[1] 2') == ['[1]', '2']
    assert read(Renamed, 'Number,size\n#7,1')[0].id == 7


class Card(BaseModel, extra='forbid'):
    kind: Literal['card']
    code: str


class Cash(BaseModel, extra='forbid'):
    kind: Literal['cash']
    code: int = 0
    change: float | None


@pytest.mark.parametrize('target', [Card | Cash, Annotated[Card | Cash, Field(discriminator='kind')]])
def test_each_row_of_a_union_follows_its_member(target):
    assert read(target, 'Kind,Code,Change\ncard,007,\ncash,007,\ncash,,1\ncard,,', strict=True) == [
        Card(kind='card', code='007'),
        Cash(kind='cash', code=7, change=None),
        Cash(kind='cash', change=1),
        Card(kind='card', code=''),
    ]


def test_other_targets():
    class Pair(NamedTuple):
        name: str
        id: int

    assert read(Pair, 'id,name\n1,01') == [('01', 1)]
    assert read(tuple[int, str, int | None], 'a,b,c\n1,01,') == [(1, '01', None)]
    assert read(dict, ',a\n0,b') == [{'column 1': '0', 'a': 'b'}]
    assert read(Row, 'id,name,X\n1,a,01', extra='allow')[0].model_extra == {'X': '01'}


def test_a_file_without_a_header():
    assert read(Row, '1;Zoë\n2;"a, ""b""; c"', columns=['ID', 'name']) == ROWS
    assert list(tamis.stream(Row, b'1:a,b', columns=('id', 'name'), delimiter=':')) == [Row(id=1, name='a,b')]
    assert refused(Row, 'x,a', columns=['id', 'name'])[0][:2] == (1, 1)


@pytest.mark.parametrize(
    'options',
    [
        *({'delimiter': value} for value in ('', ',,', '"', 'é', 1)),
        *({'columns': value} for value in ('id,name', [], [1])),
        *({'decimal': ';'}, {'nulls': [None]}, {'format': 'yaml', 'delimiter': ';'}, {'format': 'csv', 'at': 'a'}),
    ],
    ids=str,
)
def test_wrong_options(options):
    with pytest.raises((TypeError, ValueError), match=f'{list(options)[-1]}='):
        tamis.stream(Row, b'', **options)


@pytest.mark.parametrize('size', [1, 1000])
@pytest.mark.parametrize('line_end', ['\n', '\r\n', '\r'])
def test_an_error_has_the_line_and_column_of_its_cell(line_end, size):
    text = 'Title\nname,id\n\n"a\nb",1\n"日本\n😀é",x\n\nc,y\n'.replace('\n', line_end)
    _, rejected = sift(Row, in_chunks(text.encode(), size), format='csv')
    assert [(bad.index, bad.line, places(bad)) for bad in rejected] == [
        (1, 6, [((1, 'id'), 7, 5, 'x')]),
        (2, 9, [((2, 'id'), 9, 3, 'y')]),
    ]
    assert rejected[1].raw == b'c,y'


@pytest.mark.parametrize('size', [1, 1000])
@pytest.mark.parametrize(
    ('row', 'column', 'message'),
    [
        ('2,a,b', 5, 'surplus cell'),
        ('2,a,', 5, 'surplus cell'),
        ('2,"a', 3, 'not closed'),
        ('2,"a""', 3, 'not closed'),
        ('2,"a" b', 3, 'after a closing quote'),
        ('2,"a "b" c"', 3, 'after a closing quote'),
        ('\ufeffID,name', 2, 'repeats the header'),
        ('```', 1, 'code fence'),
    ],
)
@pytest.mark.parametrize('rest', ['3,c\n4,d\n', '3,c\n4,"d"\n'])
def test_a_malformed_row_is_refused_alone(row, column, message, rest, size):
    records, (bad,) = sift(Row, in_chunks(f'id,name\n1,a\n{row}\n{rest}'.encode(), size), format='csv')
    (place,) = bad.locate()
    assert [record.id for record in records] == [1, 3, 4]
    assert (place.line, place.column, place.error['type']) == (3, column, 'csv_invalid')
    assert message in place.error['msg']


def test_reading_stops_at_the_line_of_a_wrong_quote():
    """Read on, each of these rows would run to the end of the file."""

    def lines():
        yield b'id,name\n1,a\n"a"b,x","y\n'
        raise AssertionError('read too far')

    with pytest.raises(ValidationError, match='after a closing quote at line 3'):
        list(tamis.stream(Row, lines(), format='csv'))


@pytest.mark.parametrize('last', ['x', '"x"'])
def test_a_cell_after_very_many_empty_ones_is_seen(last):
    assert 'surplus' in refused(Row, f'id,name\n1,a\n{"," * 50_000}{last}\n')[0][2]


def test_a_footer_is_no_row():
    Person = create_model('Person', name=str, city=(str, ''), age=(int, 0))
    assert 'without a delimiter' in refused(Person, 'name,city,age\na,b\nExported today')[0][2]


@pytest.mark.parametrize('size', [1, 7, 1000])
def test_a_row_that_is_too_large_is_skipped(size):
    data = b'id,name\r\n1,%s\r\n2,"%s"\r\nx,c\r\n4,d' % (b'a' * 18, b'9,b\r\n' * 20)
    records, rejected = sift(Row, in_chunks(data, size), format='csv', max_record_bytes=20)
    assert [record.id for record in records] == [1, 4]
    assert [(bad.line, bad.error.errors()[0]['type']) for bad in rejected] == [
        (3, 'record_too_large'),
        (24, 'int_parsing'),
    ]


def test_a_cut_in_compressed_data_is_no_last_row():
    records, details = until_error(Row, gzip.compress(b'id,name\n1,a\n2,b')[:-8], format='csv')
    assert (records, details['type']) == ([Row(id=1, name='a')], 'file_damaged')


def test_a_row_is_yielded_before_the_next_is_read():
    def lines():
        yield b'id,name\n'
        yield b'1,a\n'
        raise AssertionError('read too far')

    assert next(tamis.stream(Row, lines(), format='csv')).id == 1


def test_without_on_error_the_first_bad_row_raises():
    with pytest.raises(ValidationError) as raised:
        read(Row, 'id,name\n1,a\nx,b')
    assert (raised.value.errors()[0]['loc'], raised.value.rejected.line) == ((1, 'id'), 3)
