(** * Measure zero for Algorithm 1, for every 0 < eps <= 1/2

    The bound 2 on the Hessian would give only eps < 2/5. In mean square the
    gradient's Lipschitz constant is 4/3, because an entry of W has its weight in
    W and its derivative from H, and the two masses sum to 1. *)

From NMF Require Export Null.MeasureZero Dynamics.Algorithm.

Section Lipschitz.
  Variable s : shape.
  Local Notation n := (rows s).
  Local Notation m := (cols s).
  Local Notation r := (rank s).
  Local Notation E := (entries s).
  Implicit Types (u x y : point).

  Definition mass_W u := \sum_(i < n) \sum_(k < r) Rabs (u (W i k)).
  Definition mass_H u := \sum_(k < r) \sum_(j < m) Rabs (u (H k j)).
  (** The mass of the factor that does not hold [e]. *)
  Definition other_mass u e :=
    match e with W _ _ => mass_H u | H _ _ => mass_W u end.

  Lemma mass_split u :
    0 <= mass_W u /\ 0 <= mass_H u /\ norm1 E u = mass_W u + mass_H u.
  Proof.
    repeat split; [| |apply sum_entries];
      unfold mass_W, mass_H; do 2 under; apply Rabs_pos.
  Qed.

  Lemma line_le_table N N' (a : nat -> nat -> R) i : (i < N)%nat ->
    \sum_(j < N') Rabs (a i j) <= \sum_(i < N) \sum_(j < N') Rabs (a i j).
  Proof.
    intros ?%in_range.
    apply (term_le_sum _ (fun i => \sum_(j < N') Rabs (a i j))); [|easy].
    intros. under. apply Rabs_pos.
  Qed.

  Lemma pull_le A K u e : every_cell s (fun i j => Rabs (A i j) <= K) -> 0 <= K ->
    In e E -> Rabs (pull s A u e) <= K * other_mass u e.
  Proof.
    intros bounded nonneg.
    destruct e as [i k|k j]; intros [? ?]%in_entries; simpl.
    - eapply Rle_trans; [|apply Rmult_le_compat_l; [easy|]].
      2: now apply (line_le_table r m (fun k j => u (H k j)) k).
      gather. under. auto using abs_mult_le, Rle_refl.
    - unfold mass_W. rewrite sum_swap.
      eapply Rle_trans; [|apply Rmult_le_compat_l; [easy|]].
      2: now apply (line_le_table r n (fun k i => u (W i k)) k).
      gather. under. auto using abs_mult_le, Rle_refl.
  Qed.

  Lemma WH_lipschitz x y : simplex E x -> simplex E y ->
    every_cell s (fun i j => Rabs (WH s x i j - WH s y i j) <= distance E x y).
  Proof.
    intros inside inside' i j row col. unfold distance.
    destruct (mass_split (diff x y)) as (_ & _ & ->).
    unfold mass_H. rewrite (sum_swap (seq 0 r)).
    eapply Rle_trans; [|apply Rplus_le_compat].
    2: now apply (line_le_table n r (fun i k => diff x y (W i k)) i).
    2: now apply (line_le_table m r (fun j k => diff x y (H k j)) j).
    unfold WH. gather. apply sum_abs_le. intros k ?%in_range.
    replace (_ - _) with (x (H k j) * diff x y (W i k) + y (W i k) * diff x y (H k j))
      by (unfold diff; ring).
    apply abs_plus_le; rewrite <- Rmult_1_l; (apply abs_mult_le; [|lra]).
    - pose proof (simplex_bounds E x (H k j) inside ltac:(auto)). abs_lra.
    - pose proof (simplex_bounds E y (W i k) inside' ltac:(auto)). abs_lra.
  Qed.

  Context (U : matrix) (small : small_target s U).

  Lemma dF_lipschitz x y e : simplex E x -> simplex E y -> In e E ->
    Rabs (dF s U x e - dF s U y e)
    <= 2 * (distance E x y * other_mass x e + 1 / 4 * other_mass (diff x y) e).
  Proof.
    intros inside inside' member.
    replace (_ - _) with (2 * (pull s (fun i j => WH s x i j - WH s y i j) x e
                               + - pull s (residual s U y) (diff x y) e))
      by (destruct e; unfold dF, pull, residual, diff; sums).
    apply abs_scale_le, abs_plus_le; [lra| |rewrite Rabs_Ropp];
      apply pull_le; auto using WH_lipschitz, distance_nonneg; [|lra].
    destruct inside'. apply residual_small; auto using Req_le.
  Qed.

  Theorem nmf_lipschitz : mean_square_lipschitz (nmf s U) (4 / 3).
  Proof.
    intros x y inside inside'. fields.
    eapply Rle_trans.
    { apply sum_le. intros e member.
      apply Rmult_le_compat; [now apply inside | apply pow2_ge_0 | apply Rle_abs |].
      apply pow_maj_Rabs, (dF_lipschitz x y e inside inside' member). }
    rewrite sum_entries. cbn [other_mass].
    do 2 (erewrite sum_ext by (intros; symmetry; apply sum_mult_r);
          rewrite <- sum_mult_r, Rplus_comm).
    fold (mass_W x) (mass_H x). unfold distance.
    destruct (mass_split (diff x y)) as (? & ? & ->), (mass_split x) as (? & ? & one).
    rewrite simplex_norm1 in one by easy.
    set (a := mass_W x) in *. replace (mass_H x) with (1 - a) in * by lra.
    set (u := mass_W (diff x y)) in *. set (v := mass_H (diff x y)) in *.
    (* The sum is 6 a (1 - a) (u + v)^2 + (a v^2 + (1 - a) u^2) / 4. *)
    pose proof (pow2_ge_0 ((2 * a - 1) * (u + v))).
    assert (0 <= (1 - a) * v ^ 2 /\ 0 <= a * u ^ 2 /\ 0 <= u * v) by nra.
    pose proof (pow2_ge_0 (u + v)). lra.
  Qed.
End Lipschitz.

Lemma two_entries s : nonempty s -> (2 <= length (entries s))%nat.
Proof.
  intros (? & ? & ?).
  apply (NoDup_incl_length (l := [W 0 0; H 0 0])).
  - repeat constructor; simpl; intuition discriminate.
  - intros e [<-|[<-|[]]]; auto.
Qed.

Theorem nmf_measure_zero s V C eps :
  nonempty s -> nonnegative_matrix s V -> threshold s V < C -> 0 < eps <= 1 / 2 ->
  null_set_of_starts (entries s) (fun x => exists p,
    converges (entries s) (orbit (rescaled s V C) eps x) p /\
    ~ weakly_second_order (nmf s V) (scale C p)).
Proof.
  intros sizes nonneg above range.
  pose proof (rescaled_safe s V C eps sizes nonneg above range) as safe.
  apply negligible_null. eapply negligible_subset.
  - apply (bad_starts_negligible safe (two_entries s sizes) (4 / 3)); [lra| |lra].
    now apply nmf_lipschitz, rescaled_small.
  - intros x _ (p & limit & saddle). exists p. split; [easy|].
    contradict saddle. eapply rescaled_weakly_second_order; eassumption.
Qed.
