"""Shows a plan while a language model writes it. Run it with `python examples/streamed_plan.py`; it needs httpx.

A small server on this machine plays the model, and sends its reply as server-sent events in the usual format of chat
APIs. The client works on either engine.
"""

import asyncio
import json
import threading
import time
from collections.abc import AsyncIterator
from datetime import date
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Annotated, Literal

import httpx
from pydantic import BaseModel, Field

import tamis


class Travel(BaseModel):
    kind: Literal['travel']
    to: str
    minutes: int = Field(gt=0)


class Visit(BaseModel):
    kind: Literal['visit']
    place: str


class Plan(BaseModel):
    title: str
    day: date
    steps: list[Annotated[Travel | Visit, Field(discriminator='kind')]]


REPLY = """Here is a plan for the day [times are approximate]:

```json
{
  "title": "A day in Malmö",
  "day": "2026-05-02",
  "steps": [
    {"kind": "travel", "to": "Malmö C", "minutes": 25},
    {"place": "Malmöhus Castle", "kind": "visit"}
  ]
}
```

Have a good trip!"""


class LanguageModel(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        self.rfile.read(int(self.headers['Content-Length']))
        self.send_response(200)
        self.send_header('Content-Type', 'text/event-stream')
        self.end_headers()
        deltas = [{'role': 'assistant'}, *({'content': REPLY[at : at + 4]} for at in range(0, len(REPLY), 4))]
        for event in (*(json.dumps({'choices': [{'delta': delta}]}) for delta in deltas), '[DONE]'):
            self.wfile.write(f'data: {event}\n\n'.encode())
            time.sleep(0.01)

    def log_message(self, format: str, *args: object) -> None:
        pass


async def text_of(response: httpx.Response) -> AsyncIterator[str | None]:
    async for line in response.aiter_lines():
        if line.startswith('data: ') and line != 'data: [DONE]':
            yield json.loads(line.removeprefix('data: '))['choices'][0]['delta'].get('content')


def describe(step: tamis.Draft) -> str:
    if step.draft_class is Travel:
        return f'to {step.to or "..."} in {step.minutes or "?"} min'
    return f'see {step.place or "..."}'


async def show_plan(url: str) -> None:
    request = {'messages': [{'role': 'user', 'content': 'Plan a day in Malmö.'}], 'stream': True}
    async with httpx.AsyncClient(trust_env=False) as client, client.stream('POST', url, json=request) as response:
        response.raise_for_status()
        async for plan in tamis.drafts(Plan, text_of(response), extract=True):
            if isinstance(plan, Plan):
                print(repr(plan))
            else:
                print(plan.title or '...', plan.day or '', *map(describe, plan.steps or ()), sep=' | ')


if __name__ == '__main__':
    with ThreadingHTTPServer(('127.0.0.1', 0), LanguageModel) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        asyncio.run(show_plan(f'http://127.0.0.1:{server.server_port}/v1/chat/completions'))
        server.shutdown()
