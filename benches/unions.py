"""What a union adds to the cost of dumping its member."""

from pydantic import TypeAdapter

from . import tables
from .everyday import SmartPayment, TaggedPayment, Voucher
from .harness import Bench

ITEM_TYPES = {'member': Voucher, 'smart union': SmartPayment, 'tagged union': TaggedPayment}


def make_job(item_type: str, job: str):
    dump = getattr(TypeAdapter(list[ITEM_TYPES[item_type]]).serializer, job)
    vouchers = [Voucher(kind='voucher', code=f'GIFT-{amount}', amount=amount) for amount in range(1000)]
    return lambda: dump(vouchers)


def report(bench: Bench) -> None:
    rows = {}
    for job in ('to_json', 'to_python'):
        times = {
            kind: bench.time(f'unions/{job}/{kind}', bench.pydantic_engines, make_job, kind, job) for kind in ITEM_TYPES
        }
        member = times.pop('member')
        for kind, figures in times.items():
            rows[f'{kind} {job}'] = {engine: figures[engine] / member[engine] for engine in member if figures}
    note = 'Time to dump 1,000 models as the last of three choices, over the time to dump them as their own type.'
    tables.print_figures('Dumping through a union', note, rows, tables.ratio)
