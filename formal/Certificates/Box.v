(** * Boxes

    A polynomial has a minimum in a box. In a box of non-negative pairs, the
    derivatives of F are bounded by their terms at the two corners, because each
    term has one sign. *)

From NMF Require Export Algebra.Derivatives Library.Compactness.

Section Box.
  Context {I : Type} (E : list I).
  Implicit Types (low high x y : I -> R).

  Definition in_box low high x := forall e, In e E -> low e <= x e <= high e.

  Lemma box_convex low high x d t : 0 <= t <= 1 ->
    in_box low high x -> in_box low high (along x d 1) -> in_box low high (along x d t).
  Proof.
    intros ? first last e member. specialize (first e member). specialize (last e member).
    unfold along in *. nra.
  Qed.

  Lemma minimum_in_cube q : polynomial E q -> (forall x, 0 <= q x) ->
    let cube := in_box (fun _ => 0) (fun _ => 1) in
    exists z, cube z /\ forall y, cube y -> q z <= q y.
  Proof.
    intros poly nonneg cube.
    destruct (completeness (fun v => exists y, cube y /\ v = - q y)) as (top & upper & least).
    { exists 0. intros v (y & _ & ->). specialize (nonneg y). lra. }
    { exists (- q (fun _ => 0)), (fun _ => 0). split; [intros ? ?; lra | easy]. }
    pose (A rho y := cube y /\ q y <= - top + rho).
    assert (nest : nested A).
    { split; [|unfold A; intuition lra]. intros rho ?. apply NNPP. intros empty.
      enough (top <= top - rho) by lra. apply least. intros v (y & ? & ->).
      apply Rnot_lt_le. intros ?. apply empty. exists y. split; [easy | lra]. }
    destruct (cluster_in_cube E A nest) as [z close]; [intros rho y e [inside _]; apply inside|].
    exists z. split; [intros e member; split|].
    - apply (cluster_ge E A z (fun y => y e)); auto using poly_coord.
      intros rho y [inside _]. now apply inside.
    - apply (cluster_le E A z (fun y => y e)); auto using poly_coord.
      intros rho y [inside _] ?. specialize (inside e member). lra.
    - intros y ?. assert (- q y <= top) by (apply upper; eauto).
      enough (q z <= - top) by lra. apply (cluster_le E A); auto. now intros ? ? [].
  Qed.

  Theorem minimum_in_box q low high :
    polynomial E q -> (forall x, 0 <= q x) -> (forall e, In e E -> low e <= high e) ->
    exists z, in_box low high z /\ forall y, in_box low high y -> q z <= q y.
  Proof.
    intros poly nonneg ordered. pose (placed t e := low e + (high e - low e) * t e).
    destruct (minimum_in_cube (fun t => q (placed t))) as (t & inside & least); [|easy|].
    { clear nonneg. induction poly; unfold placed in *; poly. }
    exists (placed t). split.
    - intros e member. specialize (inside e member). specialize (ordered e member).
      unfold placed. nra.
    - intros y between. pose (share e := (y e - low e) / (high e - low e)).
      assert (found : forall e, In e E -> 0 <= share e <= 1 /\ y e = placed share e).
      { intros e ?%between. unfold placed, share, Rdiv.
        destruct (Req_dec (high e - low e) 0) as [flat|wide].
        - rewrite flat, Rinv_0. lra.
        - pose proof (Rinv_r _ wide).
          assert (0 < / (high e - low e)) by (apply Rinv_0_lt_compat; lra). nra. }
      rewrite (poly_same E q y (placed share) poly); [apply least|]; intros e ?; now apply found.
  Qed.
End Box.

Section Monotone.
  Variables (s : shape) (V : matrix).
  Local Notation E := (entries s).

  Section Ordered.
    Variables x y : point.
    Hypothesis ordered : forall e, In e E -> 0 <= x e <= y e.

    Lemma product_monotone e f : In e E -> In f E -> 0 <= x e * x f <= y e * y f.
    Proof. intros ?%ordered ?%ordered. nra. Qed.

    Lemma WH_monotone : every_cell s (fun i j => 0 <= WH s x i j <= WH s y i j).
    Proof. intros i j ? ?. unfold WH. split; under; apply product_monotone; auto. Qed.

    Lemma pull_monotone A B e :
      every_cell s (fun i j => 0 <= A i j <= B i j) -> In e E -> pull s A x e <= pull s B y e.
    Proof.
      intros cells. destruct e; intros [? ?]%in_entries; cbn [pull]; under;
        apply Rmult_le_compat; (apply cells || apply ordered); auto.
    Qed.

    Lemma hessian_monotone e f : In e E -> In f E -> d2F s V x e f <= d2F s V y e f.
    Proof.
      assert (mixed : forall i k l j, In (W i k) E -> In (H l j) E ->
                d2F s V x (W i k) (H l j) <= d2F s V y (W i k) (H l j)).
      { intros i k l j [? ?]%in_entries [? ?]%in_entries. cbn [d2F].
        destruct (product_monotone (W i l) (H k j)), (WH_monotone i j); auto.
        destruct (delta_cases k l) as [[_ ->]|[_ ->]]; lra. }
      destruct e as [i k|k j], f as [i' l|l j'];
        [|apply mixed | intros; now apply (mixed i' l k j) |].
      all: intros [? ?]%in_entries [? ?]%in_entries; apply Rmult_le_compat_l.
      1, 3: unfold delta; destruct Nat.eqb; lra.
      all: under; apply product_monotone; auto.
    Qed.
  End Ordered.

  Variables low high x : point.
  Hypothesis low_nonneg : nonnegative E low.
  Hypothesis inside : in_box E low high x.

  Let above_low e : In e E -> 0 <= low e <= x e.
  Proof. split; [auto | now apply inside]. Qed.

  Let below_high e : In e E -> 0 <= x e <= high e.
  Proof. split; [destruct (above_low e); [easy | lra] | now apply inside]. Qed.

  Theorem hessian_in_box e f : In e E -> In f E ->
    d2F s V low e f <= d2F s V x e f <= d2F s V high e f.
  Proof. split; now apply hessian_monotone. Qed.

  Lemma dF_two_terms e : dF s V x e = 2 * (pull s (WH s x) x e - pull s V x e).
  Proof. destruct e; cbn [dF pull]; sums. Qed.

  Theorem gradient_in_box e : nonnegative_matrix s V -> In e E ->
    2 * (pull s (WH s low) low e - pull s V high e) <= dF s V x e.
  Proof.
    intros nonneg ?. rewrite dF_two_terms.
    assert (pull s (WH s low) low e <= pull s (WH s x) x e)
      by now apply pull_monotone; [|apply WH_monotone|].
    assert (pull s V x e <= pull s V high e); [|lra].
    apply pull_monotone; [easy | split; auto with real | easy].
  Qed.
End Monotone.
