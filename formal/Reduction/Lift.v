(** * Lifting a point to the simplex

    The repaired Lemma 1 and the first part of Theorem 2. If ‖WH‖ ≤ ‖V‖, then
    balancing every component brings the sum below C, and stretching W against H
    raises it to C. A larger product is shrunk first, which lowers F. *)

From NMF Require Export Algebra.Scaling Algebra.Rescaling.

Lemma first_order_iff {I} (f : objective I) x : first_order f x <->
  forall e, In e (coords f) -> 0 <= x e /\ 0 <= grad f x e /\ x e * grad f x e = 0.
Proof.
  split; intros first e member; specialize (first e member).
  - destruct first as ([positive|<-] & equal & least).
    + rewrite (equal positive). lra.
    + specialize (least eq_refl). lra.
  - repeat split; intros; nra.
Qed.

Lemma stretch_to sigma C : 0 < 2 * sigma <= C ->
  exists t, 0 < t /\ sigma * (t + / t) = C.
Proof.
  intros between. pose (D := C ^ 2 - 4 * sigma ^ 2).
  assert (square : sqrt D ^ 2 = D) by (apply pow2_sqrt; unfold D; nra).
  pose proof (sqrt_pos D). exists ((C + sqrt D) / (2 * sigma)).
  split; [apply Rdiv_lt_0_compat; lra|].
  field_simplify_eq; [rewrite square; unfold D; ring | lra].
Qed.

Section Lift.
  Variables (s : shape) (V : matrix).
  Local Notation r := (rank s).
  Local Notation E := (entries s).
  Local Notation f := (nmf s V).

  Definition same_product x y := every_cell s (fun i j => WH s y i j = WH s x i j).

  Lemma same_product_value x y : same_product x y -> F s V y = F s V x.
  Proof. intros equal. unfold F. do 2 under. now rewrite equal. Qed.

  Section Stretch.
    Context (x : point) (nonneg : nonnegative E x) (t : R) (positive : 0 < t).
    Local Notation w k := (column_sum s x k).
    Local Notation h k := (row_sum s x k).

    (** A component with a zero factor has [root k = 0], and is cleared. *)
    Definition root k := sqrt (w k * h k).
    Let a k := t * root k / w k.
    Let b k := / t * root k / h k.
    Definition stretched : point :=
      fun e => match e with W _ k => a k | H k _ => b k end * x e.

    Lemma root_squared k : (k < r)%nat -> root k ^ 2 = w k * h k.
    Proof.
      intros.
      apply pow2_sqrt, Rmult_le_pos; auto using column_sum_nonneg, row_sum_nonneg.
    Qed.

    Lemma multipliers k : (k < r)%nat ->
      0 <= a k /\ 0 <= b k /\ a k * w k = t * root k /\ b k * h k = / t * root k /\
      (a k * b k = 1 \/ w k * h k = 0).
    Proof.
      intros bound. pose proof (root_squared k bound) as square.
      pose proof (column_sum_nonneg s x nonneg k bound).
      pose proof (row_sum_nonneg s x nonneg k bound). unfold a, b.
      destruct (Req_dec (w k * h k) 0) as [zero|?].
      - replace (root k) with 0 by nra. lra.
      - assert (0 < w k /\ 0 < h k) as [? ?] by nra.
        assert (0 <= root k) by apply sqrt_pos.
        repeat split; [..|left]; try (field; lra).
        1, 2: repeat apply Rmult_le_pos; auto using Rlt_le, Rinv_0_lt_compat.
        field_simplify_eq; lra.
    Qed.

    Lemma stretched_nonneg : nonnegative E stretched.
    Proof.
      intros e member. apply Rmult_le_pos; [|auto].
      destruct e; apply in_entries in member; now apply multipliers.
    Qed.

    Lemma stretched_product : same_product x stretched.
    Proof.
      intros i j ? ?. unfold WH. apply sum_ext. intros k bound%in_range.
      transitivity (a k * b k * component x k i j);
        [unfold stretched, component; ring|].
      fold (component x k i j).
      destruct (multipliers k bound) as (_ & _ & _ & _ & [->|zero]); [ring|].
      enough (component x k i j = 0) as -> by ring. rewrite <- total_component in zero.
      assert (signs : nonnegative_matrix s (component x k))
        by (intros ? ? ? ?; now apply (component_between s)).
      apply Rle_antisym; [rewrite <- zero; apply cell_le_total | apply signs]; easy.
    Qed.

    Lemma stretched_sum : sum E stretched = (\sum_(k < r) root k) * (t + / t).
    Proof.
      rewrite sum_components, sum_mult_r. apply sum_ext. intros k bound%in_range.
      destruct (multipliers k bound) as (_ & _ & ? & ? & _).
      transitivity (a k * w k + b k * h k); [|lra].
      unfold column_sum, row_sum. now rewrite !sum_mult_l.
    Qed.

    Lemma stretched_gradient e : In e E -> dF s V stretched e
      = match e with W _ k => b k | H k _ => a k end * dF s V x e.
    Proof.
      destruct e; intros [? ?]%in_entries; unfold dF; gather; under;
        rewrite stretched_product by easy; unfold stretched; ring.
    Qed.

    Lemma stretched_first_order : first_order f x -> first_order f stretched.
    Proof.
      rewrite !first_order_iff. fields. intros first e member.
      destruct (first e member) as (_ & ? & complementary).
      split; [now apply stretched_nonneg|]. rewrite stretched_gradient by easy. split.
      - apply Rmult_le_pos; [|easy].
        destruct e; apply in_entries in member; now apply multipliers.
      - unfold stretched. apply Rmult_integral in complementary as [-> | ->]; ring.
    Qed.
  End Stretch.

  Context (C : R) (sizes : nonempty s) (above : threshold s V < C).

  Lemma balanced_is_light x : nonnegative E x -> norm s (WH s x) <= norm s V ->
    2 * (\sum_(k < r) root x k) <= C.
  Proof.
    intros nonneg bounded. destruct (above_threshold s V C above) as [? large].
    destruct (nonempty_sizes s sizes). apply (Rmult_le_reg_l (INR r)); [lra|].
    rewrite <- (length_seq r 0) at 3. rewrite <- sum_const, !sum_mult_l.
    apply sum_le. intros k bound%in_range. apply le_of_squares; [lra|].
    pose proof (total_le_norm s (component x k)) as spread.
    rewrite total_component, <- root_squared in spread by easy.
    pose proof (component_norm s x nonneg k bound).
    assert (root x k ^ 2 <= sqrt (INR (rows s) * INR (cols s)) * norm s V) by nra.
    pose proof (pow2_ge_0 (2 * INR r)). nra.
  Qed.

  Lemma lift x : nonnegative E x -> norm s (WH s x) <= norm s V ->
    ~ every_cell s (fun i j => WH s x i j = 0) ->
    exists y, nonnegative E y /\ sum E y = C /\ same_product x y /\
              (first_order f x -> first_order f y).
  Proof.
    intros nonneg bounded nonzero.
    assert (signs : forall k, In k (seq 0 r) -> 0 <= root x k) by (intros; apply sqrt_pos).
    destruct (stretch_to (\sum_(k < r) root x k) C) as (t & ? & <-).
    - split; [|now apply balanced_is_light].
      destruct (sum_nonneg _ (fun k => root x k) signs) as [?|zero]; [lra|].
      destruct nonzero.
      assert (empty : total s (WH s x) = 0).
      { rewrite total_WH. apply sum_zero. intros k member.
        rewrite <- root_squared, (sum_zero_terms _ _ k signs); auto;
          [ring | now apply in_range]. }
      intros i j ? ?. pose proof (WH_nonneg s x nonneg) as product.
      apply Rle_antisym; [rewrite <- empty; apply cell_le_total | apply product]; easy.
    - exists (stretched x t). auto 6 using stretched_nonneg, stretched_sum,
        stretched_product, stretched_first_order.
  Qed.

  Theorem first_order_lifts x :
    first_order f x -> ~ every_cell s (fun i j => WH s x i j = 0) ->
    exists y, s_first_order f C 0 y /\ same_product x y /\ F s V y = F s V x.
  Proof.
    intros first nonzero. destruct (lift x) as (y & _ & ? & ? & lifted);
      [exact (kkt_nonnegative f 0 x first) | now apply first_order_product | easy |].
    exists y. split; [split; [|apply lifted]|]; auto using same_product_value.
  Qed.

  (** ** The optimal values agree *)

  Lemma shrink x : nonnegative E x -> exists y,
    nonnegative E y /\ norm s (WH s y) <= norm s V /\ F s V y <= F s V x.
  Proof.
    intros nonneg. pose proof (norm_nonneg s V).
    destruct (Rle_lt_dec (norm s (WH s x)) (norm s V)); [exists x; auto with real|].
    pose (q := norm s V / norm s (WH s x)).
    assert (ratio : q * norm s (WH s x) = norm s V) by (unfold q; field; lra).
    assert (0 <= q < 1) by nra.
    assert (shrunk : forall i j, WH s (scale (sqrt q) x) i j = q * WH s x i j)
      by (intros; now rewrite WH_scale, pow2_sqrt).
    exists (scale (sqrt q) x). repeat split.
    - intros e ?. apply Rmult_le_pos; auto using sqrt_pos.
    - apply le_of_squares; [easy|]. right.
      rewrite <- ratio, Rpow_mult_distr, !norm_squared. unfold inner.
      do 2 (gather; under). rewrite shrunk. ring.
    - assert (F s V x - F s V (scale (sqrt q) x)
        = (1 - q) * ((1 + q) * norm s (WH s x) ^ 2 - 2 * inner s V (WH s x))).
      { rewrite norm_squared. unfold F, inner. do 2 (gather; under).
        rewrite shrunk. ring. }
      pose proof (inner_le_norms s V (WH s x)) as aligned. rewrite <- ratio in aligned.
      pose proof (pow2_ge_0 ((1 - q) * norm s (WH s x))). nra.
  Qed.

  (** All of C in one entry of W has the product 0. *)
  Lemma vertex : exists y, nonnegative E y /\ sum E y = C /\ forall i j, WH s y i j = 0.
  Proof.
    destruct (above_threshold s V C above) as [? _], sizes as (? & _ & ?).
    exists (fun e => C * unit_vector (W 0 0) e). repeat split.
    - intros e _. unfold unit_vector. destruct decide; lra.
    - apply (sum_unit_vector E (fun _ => C)); auto using NoDup_entries.
    - intros. unfold WH. under. unfold unit_vector at 2. destruct decide; [easy | ring].
  Qed.

  Theorem value_is_matched x : nonnegative E x ->
    exists y, nonnegative E y /\ sum E y = C /\ F s V y <= F s V x.
  Proof.
    intros (small & nonneg & bounded & lower)%shrink.
    enough (exists y, nonnegative E y /\ sum E y = C /\ same_product small y)
      as (y & ? & ? & equal%same_product_value) by (exists y; now rewrite equal).
    destruct (classic (every_cell s (fun i j => WH s small i j = 0))) as [zero|nonzero].
    - destruct vertex as (y & ? & ? & empty). exists y. repeat split; auto.
      intros i j ? ?. now rewrite empty, zero.
    - destruct (lift small nonneg bounded nonzero) as (y & ? & ? & ? & _). eauto.
  Qed.
End Lift.
