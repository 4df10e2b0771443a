(** * The momentum rule never raises F

    With each entry scaled by its own factor, the change in F has an upper bound that is a sum
    with one term for each entry. A safe factor makes its term negative. *)

From NMF Require Export Library.Entries Ours.Rules.

(** One entry's term, over the entry itself. *)
Definition bound (N D u : R) := D * (u ^ 4 - 1) / 2 - 2 * N * (1 - / u).
Definition gain (u : R) := (u - 1) ^ 2 * (3 * u ^ 2 + 2 * u + 1) / 2.

Lemma gain_nonneg u : 0 <= gain u.
Proof.
  unfold gain. pose proof (pow2_ge_0 (u - 1)).
  assert (0 <= 3 * u ^ 2 + 2 * u + 1) by (pose proof (pow2_ge_0 (3 * u + 1)); nra). nra.
Qed.

Lemma safe_bound N D u :
  1 <= u /\ D * u ^ 4 <= N \/ 0 < u <= 1 /\ N <= D * u ^ 4 -> bound N D u <= - D * gain u.
Proof.
  intros safe. assert (0 < u) by lra. assert (0 < / u) by now apply Rinv_0_lt_compat.
  replace (bound N D u) with (- D * gain u - 2 * ((N - D * u ^ 4) * (u - 1)) * / u)
    by (unfold bound, gain; field; lra).
  assert (0 <= (N - D * u ^ 4) * (u - 1)) by (destruct safe; nra). nra.
Qed.

(** The mean of ab, 1/a and 1/b is at least their geometric mean, which is 1. *)
Lemma product_lower a b : 0 < a -> 0 < b -> 3 - / a - / b <= a * b.
Proof.
  intros A B. set (g := sqrt (a * b)).
  assert (G : 0 < g) by (apply sqrt_lt_R0; nra).
  assert (square : g * g = a * b) by (apply sqrt_sqrt; nra).
  assert (2 * g <= a + b) by (pose proof (pow2_ge_0 (a - b)); nra).
  assert (0 <= g * ((g - 1) ^ 2 * (g + 2))) by (pose proof (pow2_ge_0 (g - 1)); nra).
  apply Rmult_le_reg_r with (a * b); [nra|].
  replace ((3 - / a - / b) * (a * b)) with (3 * (a * b) - (a + b)) by (field; lra).
  rewrite <- square. nra.
Qed.

(** One cell of V, whose entry of WH is the sum of the [p k]. *)
Lemma cell_bound r v (p a b : nat -> R) :
  0 <= v -> (forall k, (k < r)%nat -> 0 <= p k /\ 0 < a k /\ 0 < b k) ->
  let P := \sum_(k < r) p k in
  (v - \sum_(k < r) p k * (a k * b k)) ^ 2 - (v - P) ^ 2
  <= \sum_(k < r) p k * (bound v P (a k) + bound v P (b k)).
Proof.
  intros nonneg signs P. set (Q := \sum_(k < r) p k * (a k * b k)).
  assert (0 <= P) by (unfold P; under; now apply signs).
  set (upper := \sum_(k < r) p k * ((a k ^ 4 + b k ^ 4) / 2)).
  set (lower := \sum_(k < r) p k * (3 - / a k - / b k)).
  assert (lower <= Q).
  { unfold lower, Q. apply sum_le. intros k (? & A & B)%in_range%signs.
    pose proof (product_lower _ _ A B). nra. }
  assert (Q ^ 2 <= P * upper).
  { pose proof (cauchy_schwarz_weighted (seq 0 r) p (fun _ => 1) (fun k => a k * b k)) as cs.
    cbv beta in cs. replace Q with (\sum_(k < r) p k * (1 * (a k * b k))) by (unfold Q; sums).
    eapply Rle_trans; [apply cs; intros k ?%in_range; now apply signs|].
    replace (\sum_(k < r) p k * 1 ^ 2) with P by (unfold P; sums).
    apply Rmult_le_compat_l; [easy|]. apply sum_le. intros k (? & _)%in_range%signs.
    apply Rmult_le_compat_l; [easy|]. pose proof (pow2_ge_0 (a k ^ 2 - b k ^ 2)). nra. }
  replace (\sum_(k < r) p k * (bound v P (a k) + bound v P (b k)))
    with (P * upper - 2 * v * lower + (2 * v - P) * \sum_(k < r) p k).
  - fold P. nra.
  - unfold upper, lower, bound. generalize P. intros. gather. under. lra.
Qed.

Section Momentum.
  Variables (s : shape) (V : matrix).
  Local Notation E := (entries s).
  Local Notation N x := (gradient_part s V x).
  Local Notation D x := (gradient_part s (WH s x) x).

  Lemma gather_bounds x u : \sum_(e in E) x e * bound (N x e) (D x e) (u e)
    = \sum_(i < rows s) \sum_(j < cols s) \sum_(k < rank s) x (W i k) * x (H k j) *
        (bound (V i j) (WH s x i j) (u (W i k)) + bound (V i j) (WH s x i j) (u (H k j))).
  Proof.
    set (cell i j k e := x (W i k) * x (H k j) * bound (V i j) (WH s x i j) (u e)).
    transitivity ((\sum_(i < rows s) \sum_(j < cols s) \sum_(k < rank s) cell i j k (W i k))
      + \sum_(i < rows s) \sum_(j < cols s) \sum_(k < rank s) cell i j k (H k j));
      [|unfold cell; sums].
    rewrite sum_entries. unfold cell, bound, gradient_part. generalize (WH s x). intros P.
    f_equal.
    - under. rewrite sum_swap. under. gather. under. lra.
    - rewrite (sum_swap (seq 0 (rank s))), (sum_swap (seq 0 (rows s))). under.
      rewrite sum_swap. under. gather. under. lra.
  Qed.

  Lemma safe_positive x u e : safe_factors s V x u -> In e E -> 0 < u e.
  Proof. intros safe member. specialize (safe e member). cbv zeta in safe. lra. Qed.

  Theorem safe_step_falls x u :
    nonnegative_matrix s V -> nonnegative E x -> safe_factors s V x u ->
    F s V (fun e => x e * u e) <= F s V x - \sum_(e in E) x e * D x e * gain (u e).
  Proof.
    intros nonneg inside safe.
    assert (F s V (fun e => x e * u e) - F s V x
      <= \sum_(e in E) x e * bound (N x e) (D x e) (u e)).
    { rewrite gather_bounds. unfold F. rewrite sum_minus. apply sum_le. intros i ?%in_range.
      rewrite sum_minus. apply sum_le. intros j ?%in_range.
      replace (WH s (fun e => x e * u e) i j) with
        (\sum_(k < rank s) x (W i k) * x (H k j) * (u (W i k) * u (H k j))) by (unfold WH; sums).
      apply (cell_bound (rank s) (V i j) (fun k => x (W i k) * x (H k j))
        (fun k => u (W i k)) (fun k => u (H k j))); [now apply nonneg|].
      intros k ?. assert (In (W i k) E /\ In (H k j) E) as [? ?] by auto.
      split; [apply Rmult_le_pos; auto | split; now apply (safe_positive x)]. }
    enough (\sum_(e in E) x e * bound (N x e) (D x e) (u e)
      <= - \sum_(e in E) x e * D x e * gain (u e)) by lra.
    rewrite sum_opp. apply sum_le. intros e member.
    pose proof (safe_bound _ _ _ (safe e member)). specialize (inside e member). nra.
  Qed.

  Lemma denominator_nonneg x e : nonnegative E x -> In e E -> 0 <= D x e.
  Proof.
    intros inside. rewrite in_entries.
    destruct e; intros []; unfold gradient_part, WH; under;
      (apply Rmult_le_pos; [under; apply Rmult_le_pos|]); apply inside; now rewrite in_entries.
  Qed.

  Lemma step_descends x y :
    nonnegative_matrix s V -> nonnegative E x -> momentum_step s V x y ->
    nonnegative E y /\ F s V y <= F s V x.
  Proof.
    intros nonneg inside [[? ?] | (u & safe & ->)]; [split; [easy | lra]|]. split.
    - intros e member. pose proof (safe_positive x u e safe member).
      specialize (inside e member). nra.
    - pose proof (safe_step_falls x u nonneg inside safe).
      enough (0 <= \sum_(e in E) x e * D x e * gain (u e)) by lra.
      apply sum_nonneg. auto using Rmult_le_pos, denominator_nonneg, gain_nonneg.
  Qed.

  Theorem never_rises (xs : nat -> point) :
    nonnegative_matrix s V -> nonnegative E (xs O) ->
    (forall t, momentum_step s V (xs t) (xs (S t))) ->
    forall t, nonnegative E (xs t) /\ F s V (xs (S t)) <= F s V (xs t).
  Proof.
    intros nonneg start steps t.
    assert (inside : nonnegative E (xs t)).
    { induction t as [|t IH]; [easy | now apply (step_descends (xs t))]. }
    split; [easy | now apply step_descends].
  Qed.
End Momentum.
