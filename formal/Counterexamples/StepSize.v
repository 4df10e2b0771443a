(** * ε = Θ(1/C²) is too large for a small V

    Algorithm 1 runs every 1×1 matrix as U = 1/16, and a small enough one with
    ε ≥ 16. A step then takes d = W − H to d/Z. There is a 2-cycle, where Z = −1,
    and the interval |d| ≤ 1/4 is drawn to the maximum at d = 0. *)

From NMF Require Export Counterexamples.Scalar.

(** An orbit that keeps returning to a point approaches the fixed points only if
    that point has variance 0. *)
Lemma recurrent_variance {I} (f : objective I) eps xs x :
  polynomial_objective f -> eps <> 0 ->
  (forall T, exists t, (T <= t)%nat /\ same (coords f) (xs t) x) ->
  approaches (coords f) xs (fixed_point f eps) -> variance f x = 0.
Proof.
  intros smooth ? returns close. apply NNPP. intros moving%Rabs_pos_lt.
  destruct (poly_near _ _ x _ (poly_variance f smooth) moving) as (rho & small & continuous).
  destruct (close rho small) as [T late], (returns T) as (t & later & back).
  destruct (late t later) as (p & [[nonneg mass] fixed] & nearby).
  assert (defined : normaliser f eps p <> 0).
  { intros zero. rewrite sum_zero in mass; [lra|]. intros e <-%fixed.
    unfold step, Rdiv. rewrite zero, Rinv_0. ring. }
  assert (eps / normaliser f eps p <> 0)
    by now apply Rmult_integral_contrapositive_currified, Rinv_neq_0_compat.
  rewrite step_is_move, move_fixed in fixed by easy.
  enough (Rabs (variance f p - variance f x) < Rabs (variance f x)) as absurd
    by (rewrite fixed, Rminus_0_l, Rabs_Ropp in absurd; lra).
  apply continuous. intros e ?. rewrite <- back, Rabs_minus_sym; auto.
Qed.

Section LargeStep.
  Context (eps : R) (large : 16 <= eps).
  Local Notation f := (scalar_nmf (1 / 16)).
  Local Notation E := (entries scalar).

  (** The point of the line W + H = 1 with W − H = d, and its Z. *)
  Let lies_at (x : point) d := x.1 = (1 + d) / 2 /\ x.2 = (1 - d) / 2.
  Let Z d := 1 - eps * (1 - d ^ 2) * (3 / 16 - d ^ 2 / 4).

  Lemma step_on_line x d : lies_at x d -> Z d <> 0 -> lies_at (step f eps x) (d / Z d).
  Proof.
    intros [first second] defined.
    assert (normaliser f eps x = Z d) as equal
      by (unfold normaliser, Z; rewrite scalar_mean, first, second; field).
    unfold lies_at, step. destruct (scalar_grad (1 / 16) x) as [-> ->].
    rewrite equal, first, second.
    split; apply (Rmult_eq_reg_r (Z d)); auto; field_simplify; auto; unfold Z; field.
  Qed.

  (** ** The 2-cycle *)

  Lemma cycle_exists : exists d, 0 < d /\ d ^ 2 < 3 / 4 /\ Z d = -1.
  Proof.
    (* With u = 7/8 − d², the equation is u² = 1/64 + 8/ε. *)
    assert (eps * / eps = 1) by (field; lra). assert (0 < / eps <= 1 / 16) by nra.
    pose (u := sqrt (1 / 64 + 8 * / eps)). assert (0 <= u) by apply sqrt_pos.
    assert (square : u ^ 2 = 1 / 64 + 8 * / eps) by (apply pow2_sqrt; lra).
    assert (1 / 8 < u < 7 / 8) by nra.
    exists (sqrt (7 / 8 - u)). unfold Z. rewrite pow2_sqrt by lra.
    repeat split; [apply sqrt_lt_R0; lra | lra |].
    transitivity (1 - eps * (u ^ 2 - 1 / 64) / 4); [field | rewrite square; lra].
  Qed.

  Lemma two_cycle : exists x, (forall t, simplex E (orbit f eps x t)) /\
    ~ same E (step f eps x) x /\ same E (orbit f eps x 2) x /\
    value f (step f eps x) = value f x /\
    ~ approaches E (orbit f eps x) (fixed_point f eps).
  Proof.
    destruct cycle_exists as (d & ? & ? & minus_one).
    assert (reflects : forall y d', d' ^ 2 = d ^ 2 -> lies_at y d' ->
                                    lies_at (step f eps y) (- d')).
    { intros y d' equal ?.
      assert (Z d' = -1) as mirror by (unfold Z; now rewrite equal).
      replace (- d') with (d' / Z d') by (rewrite mirror; lra).
      apply step_on_line; [easy | lra]. }
    pose (x := at_point ((1 + d) / 2) ((1 - d) / 2)).
    assert (start : lies_at x d) by easy. exists x.
    destruct (reflects x d eq_refl start) as [first second].
    assert (even : forall T, lies_at (orbit f eps x (T * 2)) d).
    { induction T; [easy|].
      rewrite <- (Ropp_involutive d). apply reflects, reflects; [ring | easy ..]. }
    split; [|split; [|split; [|split]]].
    - intros t. assert (exists d', d' ^ 2 = d ^ 2 /\ lies_at (orbit f eps x t) d')
        as (d' & ? & [? ?]); [|apply scalar_simplex; nra].
      induction t as [|t (d' & ? & ?)]; [now exists d|].
      exists (- d'). split; [lra | now apply reflects].
    - intros [fixed _]%both_entries. rewrite first in fixed. simpl in fixed. lra.
    - exact (proj2 (both_entries _) (even 1%nat)).
    - cbn [scalar_nmf nmf value]. rewrite !scalar_value, first, second. simpl. field.
    - intros still%(recurrent_variance f eps _ x); [|apply nmf_polynomial|lra|].
      + rewrite scalar_variance in still by (simpl; lra).
        cbn [x at_point join] in still.
        replace ((1 + d) / 2 * _) with ((1 - d ^ 2) / 4) in still by field.
        assert (0 < d ^ 2) by nra. apply Rmult_integral in still as [?|?]; nra.
      + intros T. exists (T * 2)%nat. split; [lia|].
        exact (proj2 (both_entries _) (even T)).
  Qed.

  (** ** The interval *)

  Lemma interval_contracts x d t : lies_at x d -> Rabs d <= 1 / 4 ->
    exists d', lies_at (orbit f eps x t) d' /\ Rabs d' <= 1 / 4 * (2 / 3) ^ t.
  Proof.
    intros start small. induction t as [|t (d' & here & bound)].
    { exists d. split; [easy | lra]. }
    assert (0 <= (2 / 3) ^ t <= 1 ^ t) as power
      by (split; [apply pow_le | apply pow_incr]; lra).
    rewrite pow1 in power. apply abs_le_iff in bound.
    assert (0 <= d' ^ 2 <= 1 / 16) by nra.
    assert (5 / 32 <= (1 - d' ^ 2) * (3 / 16 - d' ^ 2 / 4)) by nra.
    assert (Z d' <= - 3 / 2) by (unfold Z; nra).
    exists (d' / Z d'). split; [apply step_on_line; [easy | lra]|].
    assert (d' / Z d' * Z d' = d') by (field; lra). apply abs_le_iff. simpl. nra.
  Qed.

  Lemma interval_converges : open_set_of_starts E
    (fun x => converges E (orbit f eps x) (fun _ => 1 / 2)).
  Proof.
    exists (fun _ => 1 / 2), (1 / 8). split; [apply scalar_simplex; lra|].
    split; [intros ? _; lra|]. split; [lra|].
    intros x inside%scalar_simplex [close%abs_lt_iff _]%both_entries e member.
    apply cv_squeeze with (fun t => 1 / 4 * (2 / 3) ^ t); [|apply cv_geometric; lra].
    intros t.
    destruct (interval_contracts x (x.1 - x.2) t) as (d & [? ?] & ?%abs_le_iff).
    - split; lra.
    - apply abs_le_iff. lra.
    - destruct member as [<-|[<-|[]]]; apply abs_le_iff; lra.
  Qed.
End LargeStep.

(** ** In the terms of Algorithm 1 *)
Section Printed.
  Context (eps : shape -> matrix -> R) (rule : printed_size eps).
  Local Notation f s V := (rescaled s V (algorithm_C s V)).

  Lemma small_matrix : exists v, 0 < v /\ positive_matrix scalar (fun _ _ => v) /\
    16 <= eps scalar (fun _ _ => v).
  Proof.
    destruct (rule _ scalar_nonempty) as (kappa & ? & lower). exists (kappa / 256).
    assert (positive : positive_matrix scalar (fun _ _ => kappa / 256))
      by (intros ? ? _ _; lra).
    repeat split; [lra | easy |].
    eapply Rle_trans; [|exact (lower _ positive)].
    rewrite scalar_C by lra. right. field. lra.
  Qed.

  Theorem printed_size_does_not_descend :
    ~ forall s V x, nonempty s -> positive_matrix s V -> simplex (entries s) x ->
        simplex (entries s) (step (f s V) (eps s V) x) ->
        ~ fixed_point (f s V) (eps s V) x ->
        value (f s V) (step (f s V) (eps s V) x) < value (f s V) x.
  Proof.
    intros printed. destruct small_matrix as (v & ? & positive & large).
    destruct (two_cycle _ large) as (x & inside & moves & _ & level & _).
    specialize (printed _ _ x scalar_nonempty positive (inside O)).
    rewrite scalar_rescaled, level in printed by easy.
    eapply Rlt_irrefl, printed; [exact (inside 1%nat) | now intros [_ ?]].
  Qed.

  Theorem printed_size_has_a_cycle : exists s V x, nonempty s /\ positive_matrix s V /\
    let xs := orbit (f s V) (eps s V) x in (forall t, simplex (entries s) (xs t)) /\
    ~ same (entries s) (xs 1%nat) x /\ same (entries s) (xs 2%nat) x.
  Proof.
    destruct small_matrix as (v & ? & positive & large).
    destruct (two_cycle _ large) as (x & ? & ? & ? & _).
    exists scalar, (fun _ _ => v), x. rewrite scalar_rescaled by easy.
    cbv zeta. auto using scalar_nonempty.
  Qed.

  Theorem printed_size_cycles :
    ~ forall s V x, nonempty s -> positive_matrix s V ->
        let xs := orbit (f s V) (eps s V) x in
        (forall t, simplex (entries s) (xs t)) ->
        approaches (entries s) xs (fixed_point (f s V) (eps s V)).
  Proof.
    intros printed. destruct small_matrix as (v & ? & positive & large).
    destruct (two_cycle _ large) as (x & inside & _ & _ & _ & cycles).
    specialize (printed _ _ x scalar_nonempty positive).
    rewrite scalar_rescaled in printed by easy. exact (cycles (printed inside)).
  Qed.

  Theorem printed_size_climbs : exists s V, nonempty s /\ positive_matrix s V /\
    open_set_of_starts (entries s) (fun x => exists p,
      converges (entries s) (orbit (f s V) (eps s V) x) p /\
      ~ first_order (nmf s V) (scale (algorithm_C s V) p)).
  Proof.
    destruct small_matrix as (v & ? & positive & large).
    exists scalar, (fun _ _ => v). split; [apply scalar_nonempty|]. split; [easy|].
    rewrite scalar_rescaled by easy.
    destruct (interval_converges _ large) as (p & rho & ? & ? & ? & limit).
    exists p, rho. do 3 (split; [easy|]). intros x ? ?. eexists.
    split; [now apply limit|].
    pose proof (C_positive (algorithm_C_above _ _ scalar_nonempty positive)).
    pose proof (scalar_C v ltac:(lra)). set (C := algorithm_C _ _) in *.
    intros [(_ & equal & _) _]%scalar_kkt. unfold scale in equal.
    specialize (equal ltac:(lra)). nra.
  Qed.
End Printed.
