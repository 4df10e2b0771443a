(** * The scaling direction

    Along [flip k x] the product WH does not change to first order. That gives
    Lemmas 3 and 4 and the invariant. Along [x] itself we get the product bound. *)

From NMF Require Export Algebra.Norms Dynamics.Move.

Lemma flip_commutes k x y e : flip k x e * y e = x e * flip k y e.
Proof. unfold flip. ring. Qed.

Section Scaling.
  Variables (s : shape) (V : matrix).
  Local Notation r := (rank s).
  Local Notation E := (entries s).
  Local Notation f := (nmf s V).

  Lemma velocity_flip k x i j : velocity s x (flip k x) i j = 0.
  Proof. unfold velocity, flip. sums. Qed.

  Lemma WH_flip k x i j : (k < r)%nat -> WH s (flip k x) i j = - component x k i j.
  Proof.
    intros bound. unfold WH, flip, component. rewrite (sum_only r _ k bound).
    - rewrite delta_same. ring.
    - intros. rewrite delta_other by auto. ring.
  Qed.

  Lemma sum_flip k x :
    (k < r)%nat -> sum E (flip k x) = column_sum s x k - row_sum s x k.
  Proof.
    intros bound. rewrite sum_components.
    rewrite <- (sum_delta r k (fun l => column_sum s x l - row_sum s x l) bound).
    under. unfold column_sum, row_sum, flip. rewrite <- !sum_mult_l. ring.
  Qed.

  Lemma flip_on_support k x : on_support f x (flip k x).
  Proof. intros e _ zero. unfold flip. rewrite zero. ring. Qed.

  Lemma slope_flip k x : \sum_(e in E) dF s V x e * flip k x e = 0.
  Proof.
    rewrite slope_formula. unfold inner. do 2 (gather; under).
    rewrite velocity_flip. ring.
  Qed.

  Lemma hessian_times_flip k x e : In e E ->
    \sum_(e' in E) d2F s V x e e' * flip k x e' = - flip k (dF s V x) e.
  Proof.
    intros member. rewrite hessian_times by easy. unfold residual.
    destruct e; cbn [pull]; unfold flip at 3; cbn [dF]; gather; under;
      rewrite velocity_flip; unfold flip; ring.
  Qed.

  Theorem flip_times_hessian k x e : In e E ->
    \sum_(e' in E) flip k x e' * d2F s V x e' e = - flip k (dF s V x) e.
  Proof.
    intros member. rewrite <- hessian_times_flip by easy. under.
    rewrite Rmult_comm. f_equal. now apply (hess_symmetric f (nmf_polynomial s V)).
  Qed.

  Theorem multiplier_balances c k x : kkt f c x -> c <> 0 -> (k < r)%nat ->
    column_sum s x k = row_sum s x k.
  Proof.
    intros first ? bound. enough (c * sum E (flip k x) = 0) as zero.
    { rewrite sum_flip in zero by easy. nra. }
    rewrite <- (slope_flip k x), sum_mult_l. under.
    rewrite !(Rmult_comm _ (flip _ _ _)). unfold flip. rewrite !Rmult_assoc.
    f_equal. symmetry. now apply (kkt_complementary f).
  Qed.

  Theorem step_imbalance eps k x : (k < r)%nat -> normaliser f eps x <> 0 ->
    column_sum s (step f eps x) k - row_sum s (step f eps x) k
    = (column_sum s x k - row_sum s x k) / normaliser f eps x.
  Proof.
    intros bound defined. rewrite <- !sum_flip by easy.
    transitivity ((sum E (flip k x) - eps * \sum_(e in E) dF s V x e * flip k x e)
                  / normaliser f eps x); [|rewrite slope_flip; now field].
    gather. under. unfold flip, step. fields. now field.
  Qed.

  Theorem first_order_product x : first_order f x -> norm s (WH s x) <= norm s V.
  Proof.
    intros first.
    assert (orthogonal : \sum_(e in E) dF s V x e * x e = 0).
    { under. pose proof (kkt_complementary f 0 x e first range). fields. lra. }
    assert (\sum_(e in E) dF s V x e * x e
            = 4 * norm s (WH s x) ^ 2 - 4 * inner s V (WH s x)).
    { rewrite slope_formula, norm_squared. unfold inner, residual.
      do 2 (gather; under). rewrite velocity_self. ring. }
    pose proof (inner_le_norms s V (WH s x)). pose proof (norm_nonneg s V). nra.
  Qed.

  (** ** Curvature *)

  Lemma curvature_flip k x : (k < r)%nat ->
    curvature f x (flip k x) = 4 * inner s (residual s V x) (component x k).
  Proof.
    intros bound. rewrite curvature_formula. unfold inner. do 2 (gather; under).
    rewrite velocity_flip, WH_flip by easy. ring.
  Qed.

  Lemma curvature_plus_flip k x d t : curvature f x (along d (flip k x) t)
    = curvature f x d
      - t * \sum_(e in E) (2 * d e + t * flip k x e) * flip k (dF s V x) e.
  Proof.
    transitivity (curvature f x d
      + t * (\sum_(e in E) d e * (\sum_(e' in E) d2F s V x e e' * flip k x e'))
      + t * \sum_(e in E) (\sum_(e' in E) flip k x e' * d2F s V x e' e)
                          * along d (flip k x) t e).
    - assert (swapped : forall y, \sum_(e in E)
        (\sum_(e' in E) flip k x e' * d2F s V x e' e) * y e
        = \sum_(e in E) \sum_(e' in E) flip k x e * d2F s V x e e' * y e')
        by (intros; rewrite sum_swap; sums).
      rewrite swapped. unfold curvature, along. fields. sums.
    - unfold Rminus. rewrite Rplus_assoc. f_equal. gather. under.
      rewrite hessian_times_flip, flip_times_hessian by easy. unfold along. ring.
  Qed.

  Lemma curvature_flip_multiplier c k x : kkt f c x ->
    curvature f x (flip k x) = - c * sum E (flip k (flip k x)).
  Proof.
    intros first. unfold curvature. fields. rewrite sum_mult_l. under.
    transitivity (flip k x e * \sum_(e' in E) d2F s V x e e' * flip k x e'); [sums|].
    rewrite hessian_times_flip by easy.
    pose proof (kkt_complementary f c x e first range) as complementary. fields.
    unfold flip. set (sign := match e with W _ _ => _ | H _ _ => _ end).
    transitivity (- sign * sign * (x e * dF s V x e)); [|rewrite complementary]; ring.
  Qed.
End Scaling.
