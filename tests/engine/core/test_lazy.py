import threading

from engine.core.lazy import cached_property


def test_one_instances_long_computation_does_not_hold_up_anothers():
    started, finish = threading.Event(), threading.Event()

    class Solve:
        def __init__(self, is_long):
            self.is_long = is_long

        @cached_property
        def answer(self):
            if self.is_long:
                started.set()
                return finish.wait(30)
            return object()

    slow, quick = Solve(True), Solve(False)
    thread = threading.Thread(target=lambda: slow.answer)
    thread.start()
    assert started.wait(30)
    assert quick.answer is quick.answer
    finish.set()
    thread.join()
    assert slow.answer is True
