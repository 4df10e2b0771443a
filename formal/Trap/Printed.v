(** * The Main Theorem and Corollary 1, as printed, are false

    [eps] is any rule that gives Algorithm 1 its constant step. It may depend on
    V in any way, so long as it is at most 1/2 or is O(1/C²). A large multiple of
    the 3×3 matrix turns the second case into the first. *)

From NMF Require Import Trap.Saddle Trap.Main Dynamics.Algorithm Null.OpenSets.

Section Printed.
  Variables (eps : shape -> matrix -> R) (kappa : R).
  Hypothesis rule : forall s V, nonempty s -> positive_matrix s V ->
    0 < eps s V /\ (eps s V <= 1 / 2 \/ eps s V <= kappa / algorithm_C s V ^ 2).

  Local Notation tends_to s V x :=
    (converges (entries s) (orbit (rescaled s V (algorithm_C s V)) (eps s V) x)).
  Local Notation good s V p := (second_order (nmf s V) (scale (algorithm_C s V) p)).

  Lemma some_matrix_traps : exists s V, nonempty s /\ positive_matrix s V /\
    open_set_of_starts (entries s) (fun x =>
      (exists p, tends_to s V x p) /\ forall p, tends_to s V x p -> ~ good s V p).
  Proof.
    pose (c := Rmax 1 kappa).
    assert (1 <= c /\ kappa <= c) as [? ?] by (split; [apply Rmax_l | apply Rmax_r]).
    assert (pos : 0 < c) by lra. pose (V i j := c * V0 i j).
    assert (sizes : nonempty s3) by (repeat split; simpl; lia).
    pose proof (multiple_positive c pos) as positive.
    pose proof (algorithm_C_above s3 V sizes positive) as above.
    assert (small : 0 < eps s3 V <= 1 / 2).
    { destruct (rule s3 V sizes positive) as [? [|bound]]; [easy|]. split; [easy|].
      pose proof (above_33 c _ pos above) as large. pose proof (sqrt_lt_R0 c pos).
      pose proof (C_positive above). set (C := algorithm_C s3 V) in *.
      assert (C ^ 2 = (C / sqrt c) ^ 2 * c).
      { rewrite <- (pow2_sqrt c) at 2 by lra. field. lra. }
      assert (2 <= (C / sqrt c) ^ 2) by nra.
      assert (kappa / C ^ 2 * C ^ 2 = kappa) by (field; lra).
      assert (2 * c <= C ^ 2) by nra.
      apply (Rle_trans _ _ _ bound), (Rmult_le_reg_r (C ^ 2)); lra. }
    exists s3, V. do 2 (split; [easy|]).
    apply (open_set_weaken _ _ _ (every_limit_is_the_saddle c _ _ pos above small)).
    intros x [? saddle]. split; [easy|]. intros p ?. now apply saddle.
  Qed.

  Theorem printed_main_theorem_fails :
    ~ forall s V, nonempty s -> positive_matrix s V ->
        null_set_of_starts (entries s) (fun x =>
          exists p, tends_to s V x p /\ ~ good s V p).
  Proof.
    intros printed. destruct some_matrix_traps as (s & V & sizes & positive & trapped).
    refine (open_set_not_null _ _ (NoDup_entries s) _ (printed s V sizes positive)).
    apply (open_set_weaken _ _ _ trapped). intros x [[p ?] ?]. exists p. auto.
  Qed.

  (** For the uniform start, "probability one" says that the rest is null. *)
  Theorem printed_corollary_fails :
    ~ forall s V, nonempty s -> positive_matrix s V ->
        null_set_of_starts (entries s) (fun x =>
          (exists p, tends_to s V x p) /\ ~ exists p, tends_to s V x p /\ good s V p).
  Proof.
    intros printed. destruct some_matrix_traps as (s & V & sizes & positive & trapped).
    refine (open_set_not_null _ _ (NoDup_entries s) _ (printed s V sizes positive)).
    apply (open_set_weaken _ _ _ trapped). intros x [? bad].
    split; [easy|]. now intros (p & ?%bad & ?).
  Qed.
End Printed.

(** ** The hypotheses can be met *)

Example trap_hypotheses :
  let s := Shape 3 3 2 in
  let V i j := 1 * nth j (nth i [[1; 2; 8]; [13; 1; 3]; [11; 12; 2]] []) 0 in
  positive_matrix s V /\ threshold s V < algorithm_C s V.
Proof.
  pose proof (multiple_positive 1 Rlt_0_1). split; [easy|].
  apply algorithm_C_above; [repeat split; simpl; lia | easy].
Qed.

(** The paper's own ε = 1/C² is such a rule. *)
Example rule_hypothesis :
  let eps s V := 1 / algorithm_C s V ^ 2 in
  forall s V, nonempty s -> positive_matrix s V ->
    0 < eps s V /\ (eps s V <= 1 / 2 \/ eps s V <= 1 / algorithm_C s V ^ 2).
Proof.
  intros eps s V sizes positive. split; [|right; apply Rle_refl].
  pose proof (C_positive (algorithm_C_above s V sizes positive)).
  apply Rdiv_lt_0_compat; nra.
Qed.
