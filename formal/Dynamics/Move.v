(** * One move, for any polynomial on a simplex

    Algorithm 1's step is the move x − η x (g − ḡ) with η = ε/Z. Its slope is
    −η Var and its length at most η √Var, so by Taylor's theorem it descends. *)

From NMF Require Export Library.Polynomials.

Section Move.
  Context {I : Type} (f : objective I).
  Local Notation E := (coords f).
  Implicit Types (x y : I -> R).

  Definition factor eta x e := 1 - eta * (grad f x e - mean f x).
  Definition move eta x : I -> R := fun e => x e * factor eta x e.

  Lemma step_is_move eps x : normaliser f eps x <> 0 ->
    step f eps x = move (eps / normaliser f eps x) x.
  Proof.
    intros. extensionality e. unfold step, move, factor, normaliser in *. now field.
  Qed.

  Lemma deviations_cancel x :
    sum E x = 1 -> \sum_(e in E) x e * (grad f x e - mean f x) = 0.
  Proof.
    intros total.
    transitivity ((\sum_(e in E) x e * grad f x e) - sum E x * mean f x); [sums|].
    rewrite total. unfold mean. ring.
  Qed.

  Lemma move_sum eta x : sum E x = 1 -> sum E (move eta x) = 1.
  Proof.
    intros total.
    transitivity (sum E x - eta * \sum_(e in E) x e * (grad f x e - mean f x)).
    - unfold move, factor. sums.
    - rewrite deviations_cancel; lra.
  Qed.

  Lemma move_simplex eta x : simplex E x ->
    (forall e, In e E -> 0 < x e -> 0 <= factor eta x e) -> simplex E (move eta x).
  Proof.
    intros [nonneg total] factors. split; [|now apply move_sum].
    intros e member. unfold move.
    destruct (nonneg e member) as [positive|<-]; [|lra].
    specialize (factors e member positive). nra.
  Qed.

  Lemma mean_within x G : simplex E x ->
    (forall e, In e E -> Rabs (grad f x e) <= G) -> Rabs (mean f x) <= G.
  Proof.
    intros [nonneg total] bound. rewrite <- (Rmult_1_l G), <- total, sum_mult_r.
    unfold mean. under. apply abs_mult_le; [rewrite Rabs_pos_eq; [lra|]|]; auto.
  Qed.

  (** ** The variance *)

  Lemma variance_nonneg x : nonnegative E x -> 0 <= variance f x.
  Proof.
    intros nonneg. unfold variance. under. auto using Rmult_le_pos, pow2_ge_0.
  Qed.

  Lemma variance_zero x : nonnegative E x ->
    variance f x = 0 <-> forall e, In e E -> x e * (grad f x e - mean f x) = 0.
  Proof.
    intros nonneg. split.
    - intros zero e member. eapply sum_zero_terms in zero; [| |exact member].
      + cbv beta in zero. apply Rmult_integral in zero as [->|?]; [ring|].
        replace (grad f x e - mean f x) with 0 by nra. ring.
      + auto using Rmult_le_pos, pow2_ge_0.
    - intros zero. unfold variance. under. simpl. rewrite <- Rmult_assoc, zero by easy.
      ring.
  Qed.

  Lemma move_fixed eta x : nonnegative E x -> eta <> 0 ->
    same E (move eta x) x <-> variance f x = 0.
  Proof.
    intros nonneg ?. rewrite variance_zero by easy. unfold same, move, factor.
    split; intros each e ?%each; [apply (Rmult_eq_reg_l eta); lra | nra].
  Qed.

  (** At a first-order point the multiplier is the mean. *)
  Lemma kkt_complementary c x e : kkt f c x -> In e E -> x e * grad f x e = x e * c.
  Proof. intros first ([?|<-] & equal & _)%first; [now rewrite equal | ring]. Qed.

  Lemma kkt_mean c x : kkt f c x -> sum E x = 1 -> mean f x = c.
  Proof.
    intros first total. rewrite <- (Rmult_1_l c), <- total, sum_mult_r.
    unfold mean. under. now apply kkt_complementary.
  Qed.

  Lemma kkt_nonnegative c x : kkt f c x -> nonnegative E x.
  Proof. now intros first e ?%first. Qed.

  Lemma kkt_fixed c x eps : kkt f c x -> sum E x = 1 -> normaliser f eps x <> 0 ->
    fixed_point f eps x.
  Proof.
    intros first total defined. split; [split; eauto using kkt_nonnegative|].
    intros e member. rewrite step_is_move by easy. unfold move, factor.
    rewrite (kkt_mean c) by easy.
    destruct (first e member) as ([?|<-] & equal & _); [rewrite equal by easy|]; ring.
  Qed.

  (** ** The slope and the length of a move *)

  Lemma move_slope eta x : sum E x = 1 ->
    \sum_(e in E) grad f x e * (move eta x e - x e) = - eta * variance f x.
  Proof.
    intros total. transitivity (- eta * variance f x
      - eta * mean f x * \sum_(e in E) x e * (grad f x e - mean f x)).
    - unfold variance, move, factor. generalize (mean f x). intros. sums.
    - rewrite deviations_cancel by easy. ring.
  Qed.

  Lemma move_length eta x : simplex E x ->
    (\sum_(e in E) Rabs (move eta x e - x e)) ^ 2 <= eta ^ 2 * variance f x.
  Proof.
    intros [nonneg total].
    pose (size e := Rabs (eta * (grad f x e - mean f x))).
    pose proof (cauchy_schwarz_weighted E x (fun _ => 1) size nonneg) as bound.
    cbv beta in bound. rewrite <- (sum_mult_r E (1 ^ 2)), total in bound.
    replace (eta ^ 2 * variance f x) with (\sum_(e in E) x e * size e ^ 2).
    - rewrite (sum_ext E _ (fun e => x e * (1 * size e))); [lra|]. intros e member.
      replace (move eta x e - x e) with (x e * - (eta * (grad f x e - mean f x)))
        by (unfold move, factor; ring).
      rewrite Rabs_mult, Rabs_Ropp, (Rabs_pos_eq (x e)), Rmult_1_l; auto.
    - unfold variance, size. gather. under. rewrite pow2_abs. ring.
  Qed.

  (** ** Descent *)
  Hypothesis smooth : polynomial_objective f.

  Lemma curvature_within G M x d : derivatives_within f G M -> simplex E x ->
    Rabs (curvature f x d) <= M * (\sum_(e in E) Rabs (d e)) ^ 2.
  Proof.
    intros bounds inside. replace (M * _) with
      (\sum_(e in E) \sum_(e' in E) Rabs (d e) * M * Rabs (d e')).
    - unfold curvature. do 2 under.
      repeat apply abs_mult_le; try apply Rle_refl. now apply bounds.
    - symmetry. simpl. rewrite Rmult_1_r, (sum_mult_r E). sums.
  Qed.

  Lemma slope_derivative x d t : derivable_pt_lim
    (fun t => \sum_(e in E) grad f (along x d t) e * d e) t
    (curvature f (along x d t) d).
  Proof.
    enough (part : forall L, incl L E -> derivable_pt_lim
      (fun t => \sum_(e in L) grad f (along x d t) e * d e) t
      (\sum_(e in L) \sum_(e' in E) d e * hess f (along x d t) e e' * d e'))
      by apply part, incl_refl.
    induction L as [|e L IH]; [intros; apply derivable_pt_lim_const|].
    intros [member rest]%incl_cons_inv. apply derivable_pt_lim_plus; [|auto].
    eapply derivative_eq.
    - apply derivable_pt_lim_scal with (a := d e).
      apply (gradient_along E (fun y => grad f y e) x d). now apply smooth.
    - intros. unfold mult_real_fct. ring.
    - sums.
  Qed.

  Lemma taylor_on_line (u u' u'' : R -> R) K :
    (forall t, derivable_pt_lim u t (u' t)) ->
    (forall t, derivable_pt_lim u' t (u'' t)) ->
    (forall t, 0 <= t <= 1 -> u'' t <= K) -> u 1 <= u 0 + u' 0 + K / 2.
  Proof.
    intros first second bound.
    destruct (MVT_cor2 (fun t => u t - (u' 0 * t + K / 2 * t ^ 2))
                (fun t => u' t - (u' 0 + K * t)) 0 1) as (t & gain & ?); [lra| |].
    - intros t _. apply derivable_pt_lim_minus; [easy|].
      eapply derivative_eq; [apply (quartic_derivative 0 (u' 0) (K / 2) 0 0)| |];
        intros; cbv beta; field.
    - destruct (MVT_cor2 u' u'' 0 t) as (t' & ? & ?); [easy..|].
      assert (u'' t' <= K) by (apply bound; lra). nra.
  Qed.

  Lemma taylor G M x y : derivatives_within f G M -> simplex E x -> simplex E y ->
    value f y <= value f x + \sum_(e in E) grad f x e * (y e - x e)
                 + M * (\sum_(e in E) Rabs (y e - x e)) ^ 2 / 2.
  Proof.
    intros bounds ? ?. pose (d e := y e - x e).
    epose proof (taylor_on_line (fun t => value f (along x d t)) _ _ _
                   _ (slope_derivative x d)) as line.
    cbv beta in line. rewrite along_0 in line.
    replace (along x d 1) with y in line by (extensionality e; unfold along, d; ring).
    apply line. intros t ?. eapply Rle_trans; [apply Rle_abs|].
    apply (curvature_within G M _ d bounds). now apply simplex_convex.
    Unshelve. intros t. apply gradient_along, smooth.
  Qed.

  Theorem move_descends G M eta x : derivatives_within f G M -> 0 <= M ->
    simplex E x -> simplex E (move eta x) ->
    value f (move eta x) <= value f x - eta * (1 - eta * M / 2) * variance f x.
  Proof.
    intros bounds ? inside inside'.
    pose proof (taylor G M _ _ bounds inside inside') as expansion.
    rewrite move_slope in expansion by apply inside.
    pose proof (move_length eta x inside). nra.
  Qed.
End Move.
