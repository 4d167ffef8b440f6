"""Thirty students, each moving a slider of the Learn page's simulator every 10 seconds.

`python -m benchmarks.classroom [checkout]`, on an idle machine. It starts a server of its own on 127.0.0.1,
from this checkout or another. A student is a websocket that says what a browser would, so a time runs from
the move until the server has sent the whole answer, and leaves out the browser's drawing.
"""

import argparse
import asyncio
import random
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.Slider_pb2 import Slider
from websockets.asyncio.client import ClientConnection, connect

from benchmarks.markdown import print_table, run_time
from tests.pages.browser.dashboard import ROOT, running_dashboard

_PAUSE, _ARRIVING, _PATIENCE = 10.0, 15.0, 120.0


class Student:
    def __init__(self, socket: ClientConnection, number: int) -> None:
        self.socket, self.rng = socket, random.Random(number)
        self.sliders: dict[str, Slider] = {}
        self.values: dict[str, float] = {}
        self.page = self.fragment = ""

    async def open_page(self) -> None:
        request = BackMsg()
        request.rerun_script.page_name = "learn"
        await self._ask(request)

    async def move_a_slider(self) -> None:
        """One step, to a setting that this student has not just seen."""
        slider = self.rng.choice(list(self.sliders.values()))
        step = slider.step if self.values[slider.id] + slider.step <= slider.max else -slider.step
        self.values[slider.id] = round(self.values[slider.id] + step, 6)
        request = BackMsg()
        request.rerun_script.page_script_hash, request.rerun_script.fragment_id = self.page, self.fragment
        for name, value in self.values.items():
            request.rerun_script.widget_states.widgets.add(id=name).double_array_value.data.append(value)
        await self._ask(request)

    async def _ask(self, request: BackMsg) -> None:
        """An answer counts only if it ends well, and holds a new chart."""
        await self.socket.send(request.SerializeToString())
        charts = 0
        while True:
            message = ForwardMsg.FromString(await asyncio.wait_for(self.socket.recv(decode=False), _PATIENCE))
            if message.HasField("navigation"):
                self.page = message.navigation.page_script_hash
            elif message.HasField("script_finished"):
                break
            element = message.delta.new_element
            if element.HasField("exception"):
                raise RuntimeError("The page failed.")
            if element.HasField("slider"):
                slider, self.fragment = element.slider, message.delta.fragment_id
                self.sliders[slider.id] = slider
                self.values.setdefault(slider.id, (slider.value or slider.default)[0])
            charts += element.HasField("plotly_chart")
        if not charts:
            raise RuntimeError("The page answered without a chart.")


async def arrive(url: str, number: int, delay: float) -> tuple[Student, float]:
    await asyncio.sleep(delay)
    start = time.perf_counter()
    address = f"{url.replace('http', 'ws', 1)}/_stcore/stream"
    student = Student(await connect(address, max_size=None, proxy=None, ping_interval=None), number)
    await student.open_page()
    return student, time.perf_counter() - start


async def play(student: Student, moves: int) -> list[float]:
    """Times run from when each move was due, so a slow server cannot thin its own load unnoticed."""
    first, waits = time.perf_counter() + student.rng.uniform(0, _PAUSE), []
    for due in first + _PAUSE * np.arange(moves):
        await asyncio.sleep(max(due - time.perf_counter(), 0))
        await student.move_a_slider()
        waits.append(time.perf_counter() - due)
    return waits


def server_use() -> tuple[float, float]:
    """Bytes of memory and seconds of CPU, over the server and any workers."""
    memory = seconds = 0.0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            memory += process.memory_info().rss
            seconds += sum(process.cpu_times()[:2])
    return memory, seconds


async def watch_memory(samples: list[float]) -> None:
    while True:
        samples.append(server_use()[0])
        await asyncio.sleep(0.5)


async def lesson(url: str, size: int, moves: int) -> dict[str, str]:
    memory: list[float] = []
    watching = asyncio.create_task(watch_memory(memory))
    teacher, _ = await arrive(url, size, 0)
    arrivals = await asyncio.gather(*(arrive(url, k, _ARRIVING * k / size) for k in range(size)))
    students, openings = zip(*arrivals, strict=True)
    before = server_use()[1]
    waits = np.concatenate(await asyncio.gather(*(play(student, moves) for student in students)))
    cpu = server_use()[1] - before
    watching.cancel()
    await asyncio.gather(*(student.socket.close() for student in (teacher, *students)))
    return {
        "students": f"{size}",
        "moves": f"{len(waits)}",
        "median": f"{np.median(waits):.2f} s",
        "95th percentile": f"{np.percentile(waits, 95):.2f} s",
        "within 2 s": f"{np.mean(waits <= 2):.0%}",
        "server's CPU a move": f"{cpu / len(waits):.3f} s",
        "slowest opening": f"{max(openings):.2f} s",
        "peak memory": f"{max(memory) / 1e9:.2f} GB",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the Learn page under a class of students.")
    parser.add_argument("checkout", nargs="?", type=Path, default=ROOT, help="the folder that holds app.py")
    parser.add_argument("--students", type=int, default=30)
    parser.add_argument("--moves", type=int, default=6, help="for each student")
    arguments = parser.parse_args()
    if not (arguments.checkout / "app.py").is_file():
        parser.error(f"There is no app.py in {arguments.checkout}.")
    with run_time(), running_dashboard(cwd=arguments.checkout) as url:
        print_table([asyncio.run(lesson(url, arguments.students, arguments.moves))])


if __name__ == "__main__":
    main()
