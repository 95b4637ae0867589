"""URLs made of awkward pieces read the same on tamis and on pydantic-core."""

import copy
import operator

from hypothesis import given, settings
from hypothesis import strategies as st
from reference_engine import load_reference, outcome

import tamis

reference = load_reference()
seeded = settings(max_examples=300, derandomize=True, deadline=None, database=None)


def pieces(*choices, most):
    return st.lists(st.sampled_from(choices), max_size=most).map(''.join)


def joined(*parts):
    return st.tuples(*parts).map(''.join)


noise = pieces(' ', '\t', '\n', '\x00', '\x7f', '\xa0', '\\', '/', ',', ':', '@', '%', '.', '?', '#', 'é', most=2)
schemes = st.sampled_from(['http', 'HTTPS', 'ws', 'ftp', 'file', 'postgres', 'a+b.c-d', '1a', ''])
slashes = st.sampled_from(['://'] * 8 + [':', ':/', ':///', ':\\\\', ':/\t/', ':\\/', ''])
hosts = joined(
    st.sampled_from(['', '', '', 'u@', 'u:p@', ':p@', 'ü s:@', '@']),
    st.sampled_from(['a', 'b.c', 'EX.com', '£.a', 'xn--9a.b', 'xn--', '1.2.3.4', '0x7f.1', '[::1]', 'localhost', '']),
    st.sampled_from(['', '', '', ':80', ':443', ':1', ':', ':65536']),
)
tails = pieces('/', '/p', '/..', '/.', '?', '?a=1&b=%20+', '#', '#f', '\\', ',', ' ', '%z', 'é', 'c:', most=3)
parts = st.tuples(schemes, slashes, st.lists(hosts, min_size=1, max_size=3).map(','.join), tails)


@st.composite
def texts(draw):
    text = ''.join(draw(parts))
    if draw(st.booleans()):
        at = draw(st.integers(0, len(text)))
        text = text[:at] + draw(noise) + text[at:]
    return text


options = st.fixed_dictionaries(
    {'type': st.sampled_from(['url', 'multi-host-url'])},
    optional={
        'strict': st.booleans(),
        'preserve_empty_path': st.booleans(),
        'max_length': st.sampled_from([0, 12, 40]),
        'allowed_schemes': st.sampled_from([['http', 'file', 'postgres'], ['https', 'ws']]),
        'host_required': st.booleans(),
        'default_host': st.sampled_from(['h', '', 'b c']),
        'default_port': st.sampled_from([1, 80]),
        'default_path': st.sampled_from(['/d', 'd', '/', '']),
    },
)
class_names = st.sampled_from(['Url', 'MultiHostUrl'])


def describe(url):
    shared = [repr(url), str(url), url.unicode_string(), url.scheme, url.path, url.query, url.fragment]
    shared += [url.query_params(), url.__getnewargs__(), repr(copy.deepcopy(url))]
    if hasattr(url, 'hosts'):
        return shared, url.hosts(), hash(url)
    return shared, url.username, url.password, url.host, url.unicode_host(), url.port, hash(url)


def agree(probe):
    assert outcome(probe, tamis) == outcome(probe, reference)


@seeded
@given(class_names, texts(), st.booleans())
def test_constructors(name, text, preserve):
    agree(lambda engine: describe(getattr(engine, name)(text, preserve_empty_path=preserve)))


@seeded
@given(options, texts(), st.sampled_from([str, str.encode]))
def test_validating_text(schema, text, convert):
    agree(lambda engine: describe(engine.SchemaValidator(schema).validate_python(convert(text))))


@seeded
@given(options, class_names, texts(), st.booleans())
def test_validating_instances(schema, name, text, preserve):
    def probe(engine):
        url = getattr(engine, name)(text, preserve_empty_path=preserve)
        result = engine.SchemaValidator(schema).validate_python(url)
        return describe(result), result is url, describe(url)

    agree(probe)


@seeded
@given(class_names, texts(), texts())
def test_comparisons(name, first, second):
    def probe(engine):
        left, right = getattr(engine, name)(first), getattr(engine, name)(second)
        return [compare(left, right) for compare in (operator.eq, operator.ne, operator.lt, operator.ge)]

    agree(probe)


words = st.sampled_from([None, '', 'a', 'b c', '/x', 'p@ss'])
authorities = st.fixed_dictionaries(
    {}, optional={'host': words, 'username': words, 'password': words, 'port': st.sampled_from([None, 0, 80, 8080])}
)
endings = st.fixed_dictionaries({}, optional={'path': words, 'query': words, 'fragment': words})


@seeded
@given(class_names, schemes, authorities, endings)
def test_build(name, scheme, authority, ending):
    agree(lambda engine: describe(getattr(engine, name).build(scheme=scheme, **authority, **ending)))


@seeded
@given(schemes, st.lists(authorities, max_size=3), endings)
def test_build_with_hosts(scheme, hosts, ending):
    agree(lambda engine: describe(engine.MultiHostUrl.build(scheme=scheme, hosts=hosts, **ending)))


def test_backslash_after_a_port():
    agree(lambda engine: describe(engine.Url('pg://a:1\\x')))


def test_a_long_scheme_is_not_stored_for_each_host():
    text = 'a' * 100_000 + '://' + ','.join('h' * 100_000)
    assert str(tamis.MultiHostUrl(text)) == text
