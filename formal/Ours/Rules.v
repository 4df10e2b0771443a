(** * Definitions for our own methods

    The slack method, the step rules [damped] and [search], and [momentum] are not in the
    paper. This is what a reader must trust for Ours/Guarantees.v, beside
    Definitions.v. Each rule is a relation that leaves its rounding open, so it
    covers the sizes that the engines choose, in exact arithmetic. At variance 0
    they may report another size, but there no size moves the point. *)

From NMF Require Export Definitions.

(** ** One more coordinate, [None], on which nothing depends *)

Definition without_slack {I} (x : option I -> R) : I -> R := fun e => x (Some e).

Definition with_slack {I} (f : objective I) : objective (option I) := {|
  coords := None :: map Some (coords f);
  value x := value f (without_slack x);
  grad x e := match e with Some e => grad f (without_slack x) e | None => 0 end;
  hess x e e' :=
    match e, e' with
    | Some e, Some e' => hess f (without_slack x) e e'
    | _, _ => 0
    end |}.

(** ** Steps of a chosen length

    The step of length η is Algorithm 1's step with ε = η/(1 + η ḡ). *)
Section Rules.
  Context {I : Type} (f : objective I).
  Implicit Types (x : I -> R).
  Local Notation E := (coords f).

  Definition direction x : I -> R := fun e => - x e * (grad f x e - mean f x).
  Definition advance eta x := along x (direction x) eta.
  Definition slope x eta := \sum_(e in E) grad f (advance eta x) e * direction x e.

  (** The length [b] takes no more than the share [part] of any entry. *)
  Definition capped part x b :=
    b <= 10 ^ 30 /\ b * mean f x <= 1024 /\ - b * mean f x <= part /\
    forall e, In e E -> 0 < x e -> b * (grad f x e - mean f x) <= part.
  Definition falling_until x b :=
    variance f x = 0 \/ forall eta, 0 < eta < b -> slope x eta < 0.

  (** 4/5 of the way to the cap or to the first critical point, rounded down to
      8 bits. The length may instead stay as it was, if that is no more. *)
  Definition damped_run (eta : nat -> R) (xs : nat -> I -> R) := forall t,
    xs (S t) = advance (eta t) (xs t) /\
    exists b, is_lub (fun b => capped 1 (xs t) b /\ falling_until (xs t) b) b /\
      eta t <= 4 / 5 * b /\
      (127 / 128 * (4 / 5 * b) <= eta t \/ exists t', t = S t' /\ eta t = eta t').

  (** No worse than the cap [L] or any critical point below it, each rounded to
      the nearest number of 8 bits. *)
  Definition search_run (eta : nat -> R) (xs : nat -> I -> R) := forall t,
    xs (S t) = advance (eta t) (xs t) /\
    exists L, is_lub (capped (1 / 2) (xs t)) L /\ 0 <= eta t <= 257 / 256 * L /\
      forall b, b = L \/ 0 < b < L /\ slope (xs t) b = 0 ->
        exists rounded, 255 / 256 * b <= rounded <= 257 / 256 * b /\
          value f (xs (S t)) <= value f (advance rounded (xs t)).

  (** What we promise of a run: it keeps the simplex and its support, loses [rate]
      times the variance at each step, approaches the points that no step moves,
      and has one limit under Łojasiewicz's inequality. *)
  Definition descends_at rate (xs : nat -> I -> R) :=
    (forall t, simplex E (xs t)) /\
    (forall t e, In e E -> 0 < xs (S t) e <-> 0 < xs t e) /\
    (forall t, value f (xs (S t)) <= value f (xs t) - rate * variance f (xs t)) /\
    approaches E xs (fun p => simplex E p /\ variance f p = 0) /\
    (lojasiewicz f -> exists p, converges E xs p).
End Rules.

(** ** The momentum rule, on the orthant

    ∂F/∂x = 2 (D − N), where N is [gradient_part V x] and D is [gradient_part (WH x) x]. *)
Section Momentum.
  Variables (s : shape) (V : matrix).

  Definition gradient_part (M : matrix) (x : point) e :=
    match e with
    | W i k => \sum_(j < cols s) M i j * x (H k j)
    | H k j => \sum_(i < rows s) M i j * x (W i k)
    end.

  (** Each factor [u e] is positive, and lies between 1 and (N/D)^¼. *)
  Definition safe_factors (x u : point) := forall e, In e (entries s) ->
    let N := gradient_part V x e in
    let D := gradient_part (WH s x) x e in
    1 <= u e /\ D * u e ^ 4 <= N \/ 0 < u e <= 1 /\ N <= D * u e ^ 4.

  (** A trial point that has passed its test, however it was chosen, or else the safe step. *)
  Definition momentum_step (x y : point) :=
    nonnegative (entries s) y /\ F s V y < F s V x \/
    exists u, safe_factors x u /\ y = (fun e => x e * u e).
End Momentum.
