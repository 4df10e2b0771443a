(** * A point with c ≠ 0 attracts only balanced starts

    A move multiplies each imbalance by 1 + η ḡ. Near a first-order point with
    c ≠ 0 that is 1 or more, and yet every imbalance there is 0. So from any
    other positive start the limit is first-order for NMF itself. *)

From NMF Require Export Dynamics.Algorithm.

Lemma move_imbalance s U eta k x : sum (entries s) (flip k (move (nmf s U) eta x))
  = (1 + eta * mean (nmf s U) x) * sum (entries s) (flip k x).
Proof.
  transitivity ((1 + eta * mean (nmf s U) x) * sum (entries s) (flip k x)
                - eta * \sum_(e in entries s) dF s U x e * flip k x e).
  - unfold flip, move, factor. generalize (mean (nmf s U) x). fields. intros. sums.
  - rewrite slope_flip. ring.
Qed.

Section Imbalance.
  Context {s V C} (above : threshold s V < C).
  Context {kappa : R} {eta : nat -> R} {xs : nat -> point}.
  Local Notation f := (rescaled s V C).
  Local Notation E := (entries s).
  Hypotheses (run : descending f kappa eta xs)
             (forwards : forall t, 0 < 1 + eta t * mean f (xs t)).

  Theorem unbalanced_limit k p : all_positive E (xs O) -> (k < rank s)%nat ->
    column_sum s (xs O) k <> row_sum s (xs O) k ->
    converges E xs p -> first_order (nmf s V) (scale C p).
  Proof.
    intros start bound unbalanced limit. apply (rescaled_first_order above).
    assert (smooth : polynomial_objective f) by apply nmf_polynomial.
    pose proof (limit_first_order smooth run p start limit) as first.
    destruct (rescaled_multiplier_nonneg above _ _ first) as [positive|zero];
      destruct first as [_ first]; [exfalso | now rewrite <- zero in first].
    pose (gap x := (\sum_(e in E) flip k x e) ^ 2).
    assert (grows : forall t,
      gap (xs (S t)) = (1 + eta t * mean f (xs t)) ^ 2 * gap (xs t)).
    { intros t. unfold gap. rewrite (moves run), <- Rpow_mult_distr.
      f_equal. apply move_imbalance. }
    assert (open : forall t, 0 < gap (xs t)).
    { induction t; [|rewrite grows; auto using Rmult_lt_0_compat, pow_lt].
      change (0 < sum E (flip k (xs O)) ^ 2). rewrite sum_flip by easy. nra. }
    assert (closed : gap p = 0).
    { change (sum E (flip k p) ^ 2 = 0).
      rewrite sum_flip, (multiplier_balances s _ _ k p first); [ring | lra | easy ..]. }
    destruct (cv_above _ _ 0 (poly_continuous E _ _ _ (poly_mean f smooth) limit) positive)
      as [T late].
    enough (gap (xs T) <= gap p) by (specialize (open T); lra).
    apply (cv_at_least (fun t => gap (xs t))).
    - apply (poly_continuous E); [unfold gap, flip; poly | easy].
    - exists T. induction 1 as [|t ?%late IH]; [lra|]. rewrite grows.
      pose proof (size_nonneg run t). specialize (open t).
      assert (1 <= (1 + eta t * mean f (xs t)) ^ 2) by (apply pow_R1_Rle; nra). nra.
  Qed.
End Imbalance.

Theorem algorithm_first_order s V C eps x p :
  nonempty s -> nonnegative_matrix s V -> threshold s V < C -> 0 < eps <= 1 / 2 ->
  simplex (entries s) x -> all_positive (entries s) x ->
  converges (entries s) (orbit (rescaled s V C) eps x) p ->
  (exists c, s_first_order (nmf s V) C c (scale C p)) /\
  forall k, (k < rank s)%nat -> column_sum s x k <> row_sum s x k ->
    first_order (nmf s V) (scale C p).
Proof.
  intros sizes nonneg above small inside ? ?.
  split; [now apply (algorithm_limit sizes nonneg above small x) | intros k ? ?].
  pose proof (rescaled_safe s V C eps sizes nonneg above small) as safe.
  apply (unbalanced_limit above (orbit_descending safe x inside)) with k; auto.
  intros t.
  pose proof (normaliser_bounds safe _ (orbit_simplex safe x t inside)).
  replace (1 + _) with (/ normaliser (rescaled s V C) eps (orbit (rescaled s V C) eps x t)).
  - apply Rinv_0_lt_compat. lra.
  - unfold normaliser in *. field. lra.
Qed.
