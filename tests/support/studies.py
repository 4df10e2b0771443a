"""Studies that need no worker, and what they leave in a folder."""

from concurrent.futures import Executor, Future

import nmfref


class InProcess(Executor):
    """Does each job at once, counts them, and can fail like an interrupted machine."""

    def __init__(self, fail_after=None):
        self.jobs, self.fail_after = 0, fail_after

    def submit(self, function, /, *args, **kwargs):
        future = Future()
        if self.jobs == self.fail_after:
            future.set_exception(KeyboardInterrupt())
            return future
        self.jobs += 1
        try:
            future.set_result(function(*args, **kwargs))
        except Exception as error:
            future.set_exception(error)
        return future


def study(*arguments, **options):
    return nmfref.study(*arguments, **{"executor": InProcess()} | options)


def contents(folder):
    """Every file's bytes, by its path within the folder."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}
