"""`nmfref validate`."""

from typing import Annotated

import typer

from nmfref.cli.options import Json, Seed
from nmfref.cli.output import finish, progress_bar


def validate(
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND", help="gradient, hessian, step, run, lee-seung, hals or solver."
        ),
    ],
    target: Annotated[
        str | None,
        typer.Argument(metavar="TARGET", help="module:function, or path/to/file.py:function."),
    ] = None,
    command: Annotated[
        str | None,
        typer.Option("--exec", metavar="COMMAND", help="A program that answers in JSON Lines."),
    ] = None,
    trace: Annotated[
        str | None, typer.Option(metavar="FILE", help="Recorded iterates, to check step by step.")
    ] = None,
    loss: Annotated[
        str, typer.Option(help="frobenius, kl or itakura-saito. Not for step, run or hals.")
    ] = "frobenius",
    method: Annotated[
        str, typer.Option(help="mwu, or slack: a step or trace that may add up to less than 1.")
    ] = "mwu",
    digits: Annotated[
        int | None, typer.Option(help="Compare at this many digits, and send numbers as text.")
    ] = None,
    float32: Annotated[
        bool, typer.Option("--float32", help="Pass float32 arrays, and compare at that precision.")
    ] = False,
    require: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PROPERTY",
            help="What a solver must be: stationary, second-order or scale-free. Repeatable.",
        ),
    ] = None,
    tol: Annotated[
        float | None,
        typer.Option(help="The KKT residual up to which a solver's result counts as stationary."),
    ] = None,
    timeout: Annotated[float, typer.Option(help="The seconds allowed for each call.")] = 20.0,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Test another implementation, in any language, and name its mistake.

    The target is code, and is run. It gets NumPy arrays, and returns a pair:

    \b
    gradient   (V, W, H) -> (dW, dH), of F = ‖V − WH‖²
    hessian    (V, W, H, dW, dH) -> (HW, HH), a Hessian-vector product
    step       (U, W, H, epsilon) -> (W, H), one MWU step on the unit simplex
    run        (V, W0, H0, epsilon, steps) -> (W, H), all of Algorithm 1
    lee-seung  (V, W, H) -> (W, H), one alternating multiplicative update
    hals       (V, W, H) -> (W, H), one sweep of coordinate descent
    solver     (V, W0, H0) -> (W, H), any NMF method, run until it stops

    A step takes each entry x of W and H, all at once, to x(1 − ε ∂F/∂x)/Z. There F = ‖U − WH‖², and
    Z makes the entries sum to 1.

    \b
    Example: nmfref validate step examples/mwu.py:step
             nmfref validate step --exec 'node examples/mwu.js'
    """
    import nmfref

    with progress_bar() as progress:
        result = nmfref.validate(
            kind,
            target,
            command=command,
            trace=trace,
            loss=loss,
            method=method,
            digits=digits,
            float32=float32,
            require=require or (),
            tol=tol,
            seed=seed,
            timeout=timeout,
            progress=progress,
        )
    finish(result, as_json)
