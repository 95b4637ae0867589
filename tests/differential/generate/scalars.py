"""Scalar inputs for each type: values of the type, Python values near it, and texts and JSON numbers near it."""

from typing import NamedTuple

from .dice import words


class Pool(NamedTuple):
    exact: list[str]
    near: list[str]
    texts: list[str]
    json: list[str]


INTEGERS = words("""
    0 | 1 | 2 | 3 | -1 | 5 | 10 | 42 | -7 | 255 | 1000 | 9007199254740993 | 9223372036854775807 | 9223372036854775808
    -9223372036854775808 | -9223372036854775809 | 1180591620717411303424 | -100000000000000000000000000000
""")
FLOATS = words("""
    0.0 | -0.0 | 1.0 | 2.0 | 0.5 | 1.5 | -2.5 | 0.1 | 0.3 | 3.14 | 2.50 | 1e3 | 1E+2 | 1e-7 | 1e15 | 1e16 | 1e21
    1.5e300 | 5e-324 | 0.00001 | 123456.789 | 9.223372036854775807e18 | 12345678901234567.89 | 1e400 | 1e-400
""")
JSON_NUMBERS = [*INTEGERS, *FLOATS, '-0', 'NaN', 'Infinity', '-Infinity', '1' + '0' * 400]
NUMBER_TEXTS = [
    *JSON_NUMBERS,
    *(' 1 ', '\t2\n', '\xa01', '+1', '+-1', '--1', '01', '-007', '00', '1_000', '1__0', '_1', '1_', '1_0.5', '1._5'),
    *('1.', '.5', '1.00', '-1.000', '1.0_0', '0x10', '1e', '1 0', '\u0661', '', 'nan', '-nan', 'inf', '-INF', 'sNaN'),
    *('+inf', '1,5', '1/2', '0_0', '-0.0', '0.010', '100', '1.2345'),
]
NEAR_NUMBERS = words("""
    True | False | 1 | 2 | 0 | 1.0 | 2.5 | nan | inf | -inf | 1e20 | 2**64 | 10**400 | MyInt(2) | MyFloat(2.0)
    MyFloat(0.5) | Decimal('2') | Decimal('2.0') | Decimal('0.5') | Decimal('NaN') | Decimal('-Infinity')
    Decimal('1E+25') | MyDecimal('1') | Fraction(4, 2) | Fraction(1, 3) | MyFraction(1) | Level.ONE | Level.HUGE
    Color.RED | Color.HALF | Ratio.ONE | Ratio.HALF | Letter.ONE | Access.READ | HasIndex(1) | HasFloat(1.0)
    HasFloat(1.5) | 1j | (1+0j) | b'1' | b'\\xff' | bytearray(b'1')
""")
TEXTS = [
    *(
        '',
        'a',
        'b',
        'ab',
        'abc',
        'ABC',
        ' a ',
        'a\n',
        '\x1c a\u2003',
        'Hello World',
        '1',
        '123',
        'true',
        'null',
        'green',
    ),
    *(
        'caf\xe9',
        '\xdf',
        '\u0130',
        '\u03a3\u0391\u03a3',
        '\u4e2d\u6587',
        '\U0001f600',
        'a"b\\c/',
        "it's",
        '\x00\x1f\x7f',
    ),
    *('\u2028', 'x' * 70, '\xe9' * 40, 'YWJj', 'YQ==', 'YQ', '-_8=', '+/8=', '6162', 'fF0', '[1]', '{a}'),
]
TIMESTAMPS = words("""
    0 | 1 | -1 | 3600 | 86399 | 86400 | 1.5 | 0.0000005 | -0.25 | 1654646400 | 1654646400000 | 1654646400.123456
    1654646400123.5 | 20000000000 | 20000000001 | -20000000001 | 253402300800000 | 1e30 | 9223372036854775808
    -62167219200000 | 86400000000000
""")
DATES = words('date(2020, 1, 1) | date(2020, 2, 29) | date(1999, 12, 31) | date(2200, 6, 8) | date.min | date.max')
TIMES = words("""
    time(0, 0) | time(12, 0) | time(12, 30, 15) | time(23, 59, 59, 999999) | time(1, 2, 3, 4000)
    time(12, 0, tzinfo=utc) | time(12, 0, tzinfo=zone(3600)) | time(3, 4, tzinfo=zone(-5400)) | time(1, 0, fold=1)
    time(5, 0, tzinfo=TzInfo(3600)) | time(5, 0, tzinfo=Zone(None)) | time(5, 0, tzinfo=zone(3661))
""")
DATETIMES = words("""
    datetime(2020, 1, 1) | datetime(2020, 1, 1, 12, 30) | datetime(1999, 12, 31, 23, 59, 59, 999999) | datetime.min
    datetime(2200, 6, 8, 1, 2, 3, 4000) | datetime(2020, 1, 1, tzinfo=utc) | datetime(2020, 1, 1, 1, tzinfo=zone(3600))
    datetime(1960, 5, 5, 5, 5, 5, 500000, tzinfo=zone(-5400)) | datetime(2020, 1, 1, 1, fold=1) | datetime.max
    datetime(2020, 1, 1, tzinfo=TzInfo(3600)) | datetime(2020, 1, 1, tzinfo=Zone(None))
    datetime(2020, 1, 1, tzinfo=Zone(59))
""")
TIMEDELTAS = words("""
    timedelta(0) | timedelta(seconds=1) | timedelta(hours=1) | timedelta(days=1) | timedelta(days=400, seconds=3661)
    timedelta(seconds=-1) | timedelta(microseconds=1) | timedelta(microseconds=-1500) | timedelta(days=-2, seconds=1.5)
    timedelta.max | timedelta.min
""")
NEAR_TEMPORALS = [
    *TIMESTAMPS,
    *words("""
        date(2020, 1, 1) | datetime(2020, 1, 1) | datetime(2020, 1, 1, 1) | datetime(2020, 1, 1, tzinfo=zone(3600))
        time(1, 2) | MyDate(2020, 1, 2) | MyDatetime(2020, 1, 2) | MyTime(1, 2) | MyTimedelta(1) | timedelta(1) | True
        nan | inf | Decimal('86400') | Decimal('1.5') | MyInt(0) | Level.ZERO | HasFloat(0.0) | HasIndex(0)
        Fraction(1, 2)
    """),
]
DATE_TEXTS = [
    '2020-01-01',
    '2020-02-29',
    '2021-02-29',
    '1999-12-31',
    '2200-06-08',
    '0000-01-01',
    '0001-01-01',
    '9999-12-31',
]
CLOCKS = ['00:00:00', '12:00', '12:30:15', '23:59:59.999999', '01:02:03.1234567', '01:02:03,5', '24:00:00', '12:00:60']
OFFSETS = ['', '', 'Z', 'z', '+01:00', '-0130', '+00:00', '-00:00', '+24:00', '+01', '\u221201:00']
DATETIME_TEXTS = [
    f'{day}{"TT t_"[(index + position) % 5]}{clock}{OFFSETS[(index * 3 + position) % len(OFFSETS)]}'
    for index, day in enumerate(DATE_TEXTS)
    for position, clock in enumerate(CLOCKS)
]
DURATION_TEXTS = words("""
    P1D | PT1H | PT1.5S | -PT1S | +P1W | P1Y2M3DT4H5M6S | PT0.0000001S | P | PT | P1.5D | p1d | P1000000000D | 1:00:00
    01:00 | -00:00:01 | 1 day, 01:00:00 | 2 days | 1d | 1D 12:00:00.5 | 100:00:00 | 00:00:01.1234567 | 00:61:00 | 10
    1.5
""")
UUID_TEXTS = [
    *('12345678-1234-4678-9234-567812345678', 'a8098c1a-f86e-11da-bd1a-00112444be1e'),
    *('6fa459ea-ee8a-3ca4-894e-db77e160355e', '01890a5d-ac96-774b-bcce-b302099a8057'),
    *('12345678-1234-4678-1234-567812345678', '00000000-0000-0000-0000-000000000000'),
    *('886313E13B8A53729B900C9AEE199E5D', '{12345678-1234-4678-9234-567812345678}'),
    'urn:uuid:12345678-1234-4678-9234-567812345678',
]
# Nothing connects to these: they are only parsed.
URL_TEXTS = [
    *words("""
        https://example.com | http://example.com/ | HTTP://EXAMPLE.com:80/a/../b?x=1&y=%20#top
        https://u:p@example.com:8443/p | ftp://example.org/a b | https://m\xfcnchen.example/\xe9?\xe9
        http://xn--mnchen-3ya.example | http://192.0.2.1:8000 | http://[2001:db8::1]/ | file:///a/b | file://localhost/a
        mailto:a@example.com | redis:// | redis://:p@/0 | a:b | http://
        postgres://u:p@a.example:5432,b.example:5433/db?x=1 | mongodb://a.example,b.example
        redis://a.example,,b.example | https://a.example,u@b.example:443 | http:example.com | http:\\\\example.com\\a
        http://example.com:99999 | /relative | https://example.com?x | https://example.com#f | custom://host
        http://0x7f.example | http://a.example/%zz
    """),
    *(' https://example.com ', 'http://exa\tmple.com', ''),
]
NEAR_TEXTS = words("""
    b'abc' | b'\\xff' | bytearray(b'ab') | MyStr('ab') | MyBytes(b'ab') | Letter.A | Color.GREEN | Color.RED | Level.ONE
    1 | 1.5 | 1e20 | True | nan | Decimal('1.50') | Fraction(1, 2) | MyInt(1) | Ratio.HALF | 2**70 | '\\ud800'
    'a\\udc80' | 'abc'
""")
NEAR_URLS = words("""
    Url('https://example.com') | Url('redis://') | Url('ftp://u:p@example.org:21/a?b#c')
    MultiHostUrl('https://example.com') | MultiHostUrl('postgres://a.example:1,b.example/db')
    Url('https://example.com', preserve_empty_path=True) | 1
""")

POOLS = {
    'none': Pool(['None'], ['0', 'False', 'Color.NONE'], ['', 'null', 'None'], ['null']),
    'bool': Pool(
        ['True', 'False'],
        NEAR_NUMBERS,
        'true false True FALSE yes No on OFF t f y n 0 1 2 1.0 tru'.split() + ['', ' true'],
        ['true', 'false'] * 3 + ['0', '1', '2', '1.0', '0.0', '0.5', '1e30', '18446744073709551616'],
    ),
    'int': Pool(INTEGERS, NEAR_NUMBERS, NUMBER_TEXTS, INTEGERS * 3 + JSON_NUMBERS),
    'float': Pool([*FLOATS, 'nan', '-inf'], NEAR_NUMBERS, NUMBER_TEXTS, JSON_NUMBERS),
    'decimal': Pool(
        [f"Decimal('{number}')" for number in (*INTEGERS[:12], *FLOATS[:-2], 'NaN', 'Infinity', '0.010', '0E-3')],
        [*NEAR_NUMBERS, '(0, (1, 2), -1)', '[0, [1], 0]', "Decimal('sNaN')"],
        NUMBER_TEXTS,
        JSON_NUMBERS,
    ),
    'fraction': Pool(
        words('Fraction(0) | Fraction(1) | Fraction(1, 2) | Fraction(-7, 3) | Fraction(10) | Fraction(1, 10**20)'),
        NEAR_NUMBERS,
        [*NUMBER_TEXTS, *['1/2', '-3/4', '1/0', '1 / 2', '1/2/3', '1.5/2', '4/2'] * 4],
        JSON_NUMBERS,
    ),
    'complex': Pool(
        words(
            '0j | 1j | (1+2j) | (-1.5-2.5j) | (1+0j) | complex(inf, nan) | complex(1e20, 1e-7) | complex(-0.0, -0.0)'
        ),
        [*NEAR_NUMBERS, 'MyComplex(1, 2)', 'HasComplex(1j)'],
        ['1+2j', '(1+2j)', '1', 'j', '-1.5J', '1 + 2j', ' 1j ', 'nan', 'infj', '1+2i', '', '1_0j'],
        JSON_NUMBERS,
    ),
    'str': Pool([ascii(text) for text in TEXTS], NEAR_TEXTS, TEXTS, [*JSON_NUMBERS, 'true']),
    'bytes': Pool([*[ascii(text.encode()) for text in TEXTS], "b'\\xfb\\xff'"], NEAR_TEXTS, TEXTS, ['1', '[97]']),
    'date': Pool(DATES, NEAR_TEMPORALS, DATE_TEXTS * 10 + DATETIME_TEXTS + TIMESTAMPS, TIMESTAMPS),
    'time': Pool(TIMES, NEAR_TEMPORALS, [clock + offset for clock in CLOCKS for offset in OFFSETS] + ['1'], TIMESTAMPS),
    'datetime': Pool(DATETIMES, NEAR_TEMPORALS, DATETIME_TEXTS * 2 + DATE_TEXTS + TIMESTAMPS, TIMESTAMPS),
    'timedelta': Pool(TIMEDELTAS, NEAR_TEMPORALS, DURATION_TEXTS, [*TIMESTAMPS, 'true']),
    'uuid': Pool(
        [f"UUID('{text}')" for text in UUID_TEXTS],
        [f"MyUuid('{UUID_TEXTS[0]}')", f"UUID('{UUID_TEXTS[0]}').bytes", "b'\\xff' * 16", "b'\\xff' * 5", '1'],
        UUID_TEXTS,
        ['1'],
    ),
    'url': Pool([url for url in NEAR_URLS if url.startswith('Url')], NEAR_URLS, URL_TEXTS, ['1']),
    'multi-host-url': Pool([url for url in NEAR_URLS if url.startswith('Multi')], NEAR_URLS, URL_TEXTS, ['1']),
}
TEXTUAL = frozenset(POOLS) - {'none', 'bool', 'int', 'float'}

ODD_OBJECTS = words("""
    None | ... | MISSING | PydanticUndefined | int | MyInt | Obj | len | Obj() | Obj({'a': 1}) | Point(1) | Pair(1, 'x')
    Point | range(3) | {'a': 1}.keys() | {'a': 1}.values() | {'a': 1}.items() | Path('a/b') | re.compile('a+')
    Color.BLUE | Color.NONE | IPv4Address('192.0.2.1') | IPv6Network('2001:db8::/126') | ValueError('x') | Unprintable()
    cyclic_list() | cyclic_dict('a') | ArgsKwargs((1,), {'a': 2}) | [] | {} | () | set() | Access(3) | Lenient.A
    TzInfo(0)
""")


def random_number(dice):
    """A number as both Python and JSON write it."""
    digits = str(dice.getrandbits(dice.pick((4, 10, 30, 53, 64, 80))))
    sign = dice.pick(('', '', '-'))
    if dice.chance(0.4):
        return sign + digits
    point = dice.randrange(len(digits)) + 1
    exponent = f'e{dice.randrange(-30, 30)}' if dice.chance(0.3) else ''
    return f'{sign}{digits[:point]}.{digits[point:] or 0}{exponent}'


def misspelt(dice, text, alphabet='0019-+:._ eTZa/@\xe9'):
    """The text with one character added, dropped or replaced."""
    position = dice.randrange(len(text) + 1)
    return text[:position] + (dice.pick(alphabet) if dice.chance(0.7) else '') + text[position + dice.randrange(2) :]
