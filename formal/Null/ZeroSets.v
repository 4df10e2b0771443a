(** * The zeros of a polynomial

    [negligible_zeros]: a polynomial that is not 0 on the whole simplex is 0 on a
    negligible set. By induction on the degree, so is its derivative along some
    direction. Where that derivative is not 0, the zeros form a Lipschitz graph. *)

From NMF Require Export Null.Grid Null.Slopes.

Section ZeroSets.
  Context {I : Type} (E : list I).
  Implicit Types (a b q : (I -> R) -> R) (v x : I -> R).

  (** [degree n q]: the polynomial [q] has degree at most [n]. *)
  Inductive degree : nat -> ((I -> R) -> R) -> Prop :=
  | degree_const n c : degree n (fun _ => c)
  | degree_scale n c a : degree n a -> degree n (fun x => c * a x)
  | degree_plus n a b : degree n a -> degree n b -> degree n (fun x => a x + b x)
  | degree_times n e a : In e E -> degree n a -> degree (S n) (fun x => x e * a x).
  Local Hint Constructors degree polynomial : core.

  Lemma degree_ext n a b : degree n a -> (forall x, a x = b x) -> degree n b.
  Proof. now intros ? <-%functional_extensionality. Qed.

  Lemma degree_le n q : degree n q -> forall m, (n <= m)%nat -> degree m q.
  Proof. induction 1; intros [|m] ?; auto with arith. lia. Qed.

  Lemma degree_mult n m a b :
    degree n a -> degree m b -> degree (n + m) (fun x => a x * b x).
  Proof.
    intros first second.
    induction first as [n c|n c a _ IH|n a a' _ IH _ IH'|n e a member _ IH].
    - apply degree_scale, (degree_le m); [easy | lia].
    - apply (degree_ext _ _ _ (degree_scale _ c _ IH)). intros. ring.
    - apply (degree_ext _ _ _ (degree_plus _ _ _ IH IH')). intros. ring.
    - apply (degree_ext _ _ _ (degree_times _ e _ member IH)). intros. ring.
  Qed.

  Lemma polynomial_degree q : polynomial E q -> exists n, degree n q.
  Proof.
    induction 1 as [c|e member|a b _ [n ?] _ [m ?]|a b _ [n ?] _ [m ?]].
    - now exists O.
    - exists 1%nat. apply degree_ext with (fun x => x e * 1); auto with real.
    - exists (n + m)%nat.
      apply degree_plus; [apply (degree_le n) | apply (degree_le m)]; easy || lia.
    - eauto using degree_mult.
  Qed.

  Lemma degree_polynomial n q : degree n q -> polynomial E q.
  Proof. induction 1; auto. Qed.

  Lemma degree_zero q x y : degree O q -> q x = q y.
  Proof. remember O as n. induction 1; try easy; f_equal; auto. Qed.

  Hypothesis distinct : NoDup E.

  (** The derivative along [v] has a lower degree. *)
  Lemma degree_derivative v n q : degree n q -> exists g,
    (forall x, has_gradient E q x (g x)) /\
    degree (pred n) (fun x => dot E (g x) v) /\
    (n = O -> forall x, dot E (g x) v = 0).
  Proof.
    induction 1 as [n c|n c a _ (g & ? & lower & flat)
      |n a b _ (g & ? & lower & flat) _ (g' & ? & lower' & flat')
      |n e a member bounded (g & ? & lower & flat)].
    - exists (fun _ _ => 0). repeat split; auto using gradient_const.
      intros. unfold dot. sums.
    - exists (fun x e => 0 * a x + c * g x e).
      assert (rule : forall x,
        dot E (fun e => 0 * a x + c * g x e) v = c * dot E (g x) v)
        by (intros; unfold dot; sums).
      repeat split.
      + intros x. apply (gradient_mult E (fun _ => c)); auto using gradient_const.
      + now apply (degree_ext _ _ _ (degree_scale _ c _ lower)).
      + intros. rewrite rule, flat by easy. ring.
    - exists (fun x e => g x e + g' x e).
      assert (rule : forall x,
        dot E (fun e => g x e + g' x e) v = dot E (g x) v + dot E (g' x) v)
        by (intros; unfold dot; sums).
      repeat split.
      + auto using gradient_plus.
      + now apply (degree_ext _ _ _ (degree_plus _ _ _ lower lower')).
      + intros. rewrite rule, flat, flat' by easy. ring.
    - exists (fun x j => unit_vector e j * a x + x e * g x j).
      repeat split; [| |easy].
      + intros x. apply (gradient_mult E (fun x => x e)); auto using gradient_coord.
      + apply degree_ext with (fun x => v e * a x + x e * dot E (g x) v).
        * apply degree_plus; [auto|]. destruct n; [|simpl; auto].
          apply (degree_ext _ _ _ (degree_const _ 0)). intros.
          rewrite flat by easy. ring.
        * intros x. rewrite <- (sum_unit_vector E v e) by easy. unfold dot. sums.
  Qed.

  Hypothesis dimension : (2 <= length E)%nat.

  Lemma regular_zeros q p g v : simplex E p -> slope E p q (dot E g) ->
    sum E v = 0 -> dot E g v <> 0 -> exists rho, 0 < rho /\
    negligible E (fun x => q x = 0 /\ distance E x p < rho).
  Proof.
    intros inside [_ strict] tangent crosses.
    pose proof (Rabs_pos_lt _ crosses) as steep. set (c := Rabs (dot E g v)) in *.
    destruct (small_factor (norm1 E v) (c / 2)) as (h & [fine ?] & ?); [lra|].
    destruct (strict h fine) as (rho & ? & linear). exists rho. split; [easy|].
    apply (negligible_graph E dimension _ v (2 * (1 + norm1 E g) / c) tangent).
    { contradict crosses. apply sum_zero. intros e ->%crosses. ring. }
    intros x y s inside_x inside_y [zero close] [zero' close'].
    specialize (linear x y inside_x inside_y close close').
    cbv beta in linear. rewrite zero, zero' in linear.
    set (w := diff (scale s v) (diff x y)).
    change (distance _ _ _) with (norm1 E w).
    assert (distance E x y <= Rabs s * norm1 E v + norm1 E w).
    { rewrite <- norm1_scale. unfold w. fold (distance E (scale s v) (diff x y)).
      rewrite (distance_sym E (scale s v)). apply norm1_triangle.
      intros. unfold diff. ring. }
    assert (Rabs s * c <= norm1 E g * norm1 E w + h * distance E x y).
    { unfold c. rewrite <- Rabs_mult.
      replace (s * _) with (dot E g w + dot E g (diff x y))
        by (unfold dot, w, diff, scale; sums).
      apply abs_plus_le; [apply dot_abs_le | clear - linear; abs_lra]. }
    pose proof (Rabs_pos s). pose proof (norm1_nonneg E w).
    apply Rmult_le_reg_l with c; [easy|].
    replace (c * (_ * _)) with (2 * (1 + norm1 E g) * norm1 E w) by (field; lra).
    nra.
  Qed.

  Theorem negligible_zeros q x0 : polynomial E q -> simplex E x0 -> q x0 <> 0 ->
    negligible E (fun x => q x = 0).
  Proof.
    intros [n bounded]%polynomial_degree. revert q x0 bounded.
    induction n as [|n IH]; intros q x0 bounded inside nonzero;
      (apply negligible_inhabited; [easy|]); intros x1 inside' zero.
    { now rewrite (degree_zero q x0 x1) in nonzero. }
    set (v := diff x0 x1).
    destruct (degree_derivative v _ _ bounded) as (g & gradient & lower & _).
    apply negligible_subset
      with (fun x => dot E (g x) v = 0 \/ q x = 0 /\ dot E (g x) v <> 0);
      [apply negligible_or | intros; tauto].
    - (* Somewhere between x1 and x0 the derivative is not 0. *)
      destruct (MVT_cor2 (fun t => q (along x1 v t))
        (fun t => dot E (g (along x1 v t)) v) 0 1) as (t & gain & ?); [lra| |].
      { intros t _. apply gradient_along, gradient. }
      rewrite along_0 in gain. replace (along x1 v 1) with x0 in gain
        by (extensionality e; unfold along, v, diff; ring).
      apply (IH _ (along x1 v t) lower); [apply simplex_convex; auto|]; lra.
    - apply negligible_locally; [easy|]. intros p here [_ crosses].
      destruct (regular_zeros q p (g p) v) as (rho & ? & small); trivial.
      + apply polynomial_slope; eauto using degree_polynomial.
      + now apply simplex_diff.
      + exists rho. split; [easy|]. apply (negligible_subset _ _ _ small). tauto.
  Qed.
End ZeroSets.
