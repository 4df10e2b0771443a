(** * The trap

    For a positive 3×3 matrix at rank 2, an open set of starts converges to a
    saddle. That holds for every multiple of the matrix, every C above the
    threshold, and every 0 < ε ≤ 1/2.

    Read the files of this folder in this order.

    Saddle       the point, and that it is not second-order
    Landscape    F and its gradient in a thin cone at the point
    Coordinates  from the simplex to that cone, and back
    Vicinity     the cone on the simplex, and its estimates
    Step         a step keeps the cone, and each orbit in it converges
    Start        the cone is open and not empty

    Continuity and Capture hold the analysis, and know nothing of NMF. *)

From NMF Require Import Trap.Step Trap.Start Dynamics.Algorithm.

Lemma multiple_positive c : 0 < c -> positive_matrix s3 (fun i j => c * V0 i j).
Proof.
  intros ? i j row%in_range col%in_range. each row; each col; write_out; lra.
Qed.

(** The threshold of [V0] is 33.04. *)
Lemma above_33 c C :
  0 < c -> threshold s3 (fun i j => c * V0 i j) < C -> 33 <= C / sqrt c.
Proof.
  intros pos above. pose proof (sqrt_lt_R0 c pos).
  assert (33 * sqrt c <= C); [|apply (Rmult_le_reg_r (sqrt c)); field_simplify; lra].
  eapply Rle_trans; [|apply Rlt_le, above]. unfold threshold.
  assert (size : 22.7 * c <= norm s3 (fun i j => c * V0 i j)).
  { rewrite <- (sqrt_pow2 (22.7 * c)) by lra. apply sqrt_le_1_alt. write_out. nra. }
  replace (INR _ * INR _) with (3 ^ 2) by (simpl; ring).
  rewrite sqrt_pow2 by lra. apply le_of_squares.
  - repeat apply Rmult_le_pos; auto using sqrt_pos, pos_INR. lra.
  - rewrite !Rpow_mult_distr, !pow2_sqrt by lra. simpl INR. lra.
Qed.

Lemma open_set_weaken {I} (E : list I) (S S' : (I -> R) -> Prop) :
  open_set_of_starts E S -> (forall x, S x -> S' x) -> open_set_of_starts E S'.
Proof. intros (p & rho & ? & ? & ? & ?) ?. exists p, rho. auto 6. Qed.

Section Trap.
  Variables c C eps : R.
  Let V : matrix := fun i j => c * V0 i j.
  Hypotheses (c_pos : 0 < c) (above : threshold s3 V < C) (small : 0 < eps <= 1 / 2).

  (** On the simplex, [V] with [C] is [V0] with [K]. *)
  Let K := C / sqrt c.
  Let large : 33 <= K := above_33 c C c_pos above.
  Let C_pos : 0 < C := C_positive above.

  Local Lemma units : c = C ^ 2 / K ^ 2.
  Proof.
    pose proof (sqrt_lt_R0 c c_pos).
    rewrite <- (pow2_sqrt c) at 1 by lra. unfold K. field. lra.
  Qed.

  Local Lemma same_iteration : rescaled s3 V C = rescaled s3 V0 K.
  Proof.
    unfold rescaled, V. f_equal. extensionality i. extensionality j.
    rewrite units at 1. field. lra.
  Qed.

  Definition is_the_saddle (X : point) :=
    F s3 V X = 57 * c ^ 2 /\ first_order (nmf s3 V) X /\ ~ second_order (nmf s3 V) X.

  Lemma no_deviation y p :
    charted y -> (forall e, In e E3 -> deviation K y e = 0) -> same E3 p y ->
    is_the_saddle (scale C p).
  Proof.
    intros chart on_curve equal. pose (tau k := C * y (W k k)). destruct (chart).
    assert (0 < tau 0%nat /\ 0 < tau 1%nat) as [? ?] by (unfold tau; nra).
    assert (rescaling : forall e, In e E3 ->
      scale C p e = match e with W _ k => tau k | H k _ => c / tau k end * saddle e).
    { intros e member. unfold scale, tau.
      rewrite equal, (entry_deviation K) with (e := e) by (easy || lra).
      unfold moved. rewrite on_curve by easy.
      replace c with (C ^ 2 / K ^ 2) by (symmetry; apply units).
      each member; cbn [weight]; field; lra. }
    split; [|split].
    - now apply (saddle_value c tau).
    - now apply (saddle_first_order c tau).
    - now apply (saddle_not_second_order c tau).
  Qed.

  Theorem every_limit_is_the_saddle : open_set_of_starts E3 (fun x =>
    let tends_to := converges E3 (orbit (rescaled s3 V C) eps x) in
    (exists p, tends_to p) /\ forall p, tends_to p -> is_the_saddle (scale C p)).
  Proof.
    assert (safe : safe_step (rescaled s3 V C) (1 / 2) 2 eps).
    { apply rescaled_safe; [repeat split; simpl; lia | | easy..].
      intros i j ? ?. now apply Rlt_le, multiple_positive. }
    rewrite same_iteration in *. apply (cone_is_open_set K large).
    eapply around_weaken; [now apply (cone_is_trapped K _ eps (scaling_fits K large))|].
    intros x trapped (y & limit & chart & on_curve)%trapped.
    split; [now exists y|]. intros p limit'. apply (no_deviation y); [easy..|].
    intros e ?. eapply UL_sequence; [now apply limit' | now apply limit].
  Qed.
End Trap.

Theorem trap c C eps :
  let s := Shape 3 3 2 in
  let V i j := c * nth j (nth i [[1; 2; 8]; [13; 1; 3]; [11; 12; 2]] []) 0 in
  0 < c -> threshold s V < C -> 0 < eps <= 1 / 2 ->
  open_set_of_starts (entries s) (fun x => exists p,
    converges (entries s) (orbit (rescaled s V C) eps x) p /\
    F s V (scale C p) = 57 * c ^ 2 /\
    first_order (nmf s V) (scale C p) /\
    ~ second_order (nmf s V) (scale C p)).
Proof.
  intros s V pos above small.
  apply (open_set_weaken _ _ _ (every_limit_is_the_saddle c C eps pos above small)).
  intros x [[p limit] saddle]. exists p. split; [easy | now apply saddle].
Qed.
