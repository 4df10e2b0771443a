(** * The step pulls negligible sets back to negligible sets

    At a vertex its Jacobian is diagonal but for one row, and invertible. So it
    is invertible off the zeros of a polynomial, and near such a point the step
    shrinks distances by a bounded factor. *)

From NMF Require Export Null.Linearisation Null.ZeroSets Null.Elimination.

Section Preimage.
  Context {I} {f : objective I} {G M eps : R} (safe : safe_step f G M eps).
  Local Notation E := (coords f).
  Local Notation T := (step f eps).
  Local Notation Z := (normaliser f eps).

  Let smooth : polynomial_objective f := proj1 safe.
  Let distinct : NoDup E := proj1 smooth.

  (** The Jacobian times Z^2, which is a polynomial. *)
  Let J x e j :=
    Z x * (1 - eps * grad f x e) * unit_vector e j
    + eps * x e
      * ((1 - eps * grad f x e) * mean_gradient f x j - Z x * hess f x e j).

  Lemma J_polynomial e j : In e E -> In j E -> polynomial E (fun x => J x e j).
  Proof.
    intros. unfold J, normaliser, mean_gradient.
    poly; auto using poly_mean, poly_grad, poly_hess.
  Qed.

  Lemma J_slope p e : simplex E p -> In e E ->
    slope E p (fun x => T x e) (fun z => / Z p ^ 2 * dot E (J p e) z).
  Proof.
    intros inside member. pose proof (normaliser_bounds safe p inside).
    apply (slope_ext _ _ _ _ _ _ (step_slope safe p inside e member)); [easy|].
    intros z _. rewrite <- (sum_unit_vector E z e) by easy. unfold dot, J.
    gather. under. field. lra.
  Qed.

  Lemma vertex_average a u : In a E -> \sum_(e in E) unit_vector a e * u e = u a.
  Proof. intros. rewrite <- (sum_unit_vector E u a) by easy. sums. Qed.

  Lemma vertex_inside a : In a E -> simplex E (unit_vector a).
  Proof.
    split.
    - intros e _. unfold unit_vector. destruct decide; lra.
    - rewrite <- (vertex_average a (fun _ => 1)) by easy. sums.
  Qed.

  Lemma J_at_vertex a : In a E -> nearly_diagonal a E (J (unit_vector a)).
  Proof.
    intros listed e member. pose proof (vertex_inside a listed) as inside.
    pose proof (normaliser_bounds safe _ inside) as [[? large] _].
    assert (0 < 1 - eps * grad f (unit_vector a) e).
    { pose proof safe as (_ & bounds & ? & _).
      destruct (bounds _ e e inside) as [?%abs_le_iff _]; auto. nra. }
    assert (one : forall e : I, unit_vector e e = 1).
    { intros. unfold unit_vector. now destruct decide. }
    assert (zero : forall e j : I, j <> e -> unit_vector e j = 0).
    { intros. unfold unit_vector. now destruct decide. }
    unfold J. split.
    - rewrite one. destruct (classic (e = a)) as [->|other].
      + (* The corner entry is Z. *)
        unfold mean_gradient, normaliser, mean in *.
        rewrite !vertex_average, one in * by easy. lra.
      + rewrite (zero a e other). nra.
    - intros j _ ? ?. rewrite (zero e j), (zero a e) by easy. ring.
  Qed.

  Lemma regular_point S p L : simplex E p -> 0 < L ->
    (forall z, norm1 E z <= L * norm1 E (fun e => dot E (J p e) z)) ->
    negligible E S ->
    exists rho, 0 < rho /\ negligible E (fun x => S (T x) /\ distance E x p < rho).
  Proof.
    intros inside ? below small. pose proof (normaliser_bounds safe p inside).
    assert (0 < Z p ^ 2) by nra. assert (0 < L * Z p ^ 2) by nra.
    destruct (small_factor (L * Z p ^ 2) (1 / 2)) as (h & [fine _] & ?); [lra|].
    destruct (slopes_together E p T _ (fun e => J_slope p e inside) h fine)
      as (rho & ? & linear).
    exists rho. split; [easy|].
    apply (negligible_pullback E T (2 * (L * Z p ^ 2)) _ S); [lra| | |easy].
    { intros x ? [? _]. auto using (step_simplex safe). }
    intros x y ? ? [_ ?] [_ ?].
    set (image e := / Z p ^ 2 * dot E (J p e) (diff x y)).
    assert (distance E image (diff (T x) (T y)) <= h * distance E x y)
      by now apply linear.
    assert (norm1 E image
      <= distance E image (diff (T x) (T y)) + distance E (T x) (T y)).
    { apply norm1_triangle. intros. unfold diff. ring. }
    assert (distance E x y <= L * (Z p ^ 2 * norm1 E image)).
    { eapply Rle_trans; [apply below | right; f_equal].
      rewrite <- (Rabs_pos_eq (Z p ^ 2)), <- norm1_scale by lra.
      apply sum_ext. intros. unfold scale, image. f_equal. field. lra. }
    pose proof (distance_nonneg E x y). nra.
  Qed.

  Theorem negligible_preimage S : (2 <= length E)%nat ->
    negligible E S -> negligible E (fun x => S (T x)).
  Proof.
    intros dimension small.
    assert (exists a, In a E) as [a listed].
    { clear - dimension. destruct E as [|a ?]; [easy | exists a; now left]. }
    destruct (generic_rank E _ a J distinct J_polynomial (J_at_vertex a listed))
      as (q & poly & nonzero & regular).
    apply negligible_subset with (fun x => q x = 0 \/ S (T x) /\ q x <> 0);
      [apply negligible_or | intros; tauto].
    - apply (negligible_zeros E distinct dimension q (unit_vector a));
        auto using vertex_inside.
    - apply negligible_locally; [easy|]. intros p inside [_ (L & ? & ?)%regular].
      destruct (regular_point S p L) as (rho & ? & few); trivial.
      exists rho. split; [easy|]. apply (negligible_subset _ _ _ few). tauto.
  Qed.
End Preimage.
