(** * A local minimum near a centre

    Lengths are in the units [u], and an entry whose unit is 0 is not free. Let
    the Hessian on the free entries be at least μ all over a box, and the gradient
    at the centre at most μδ. Then the least point of the box is within δ of the
    centre. It is a local minimum if each other entry is held, or is a zero that
    can only add to F. *)

From NMF Require Export Certificates.Scalings Certificates.Forms.

(** If φ is least at 1, and φ'' ≥ a on [0, 1], then φ'(0) ≤ −a. *)
Lemma slope_at_start phi phi' phi'' a : 0 < a ->
  (forall t, derivable_pt_lim phi t (phi' t)) ->
  (forall t, derivable_pt_lim phi' t (phi'' t)) ->
  (forall t, 0 <= t <= 1 -> phi 1 <= phi t /\ a <= phi'' t) ->
  phi' 0 <= - a.
Proof.
  intros ? first second bounds. apply Rnot_lt_le. intros shallow.
  assert (exists t, 0 <= t < 1 /\ 0 <= phi' 0 + a * t) as (t & ? & ?).
  { destruct (Rle_lt_dec 0 (phi' 0)); [exists 0; lra|]. exists (- phi' 0 / a).
    assert (a * (- phi' 0 / a) = - phi' 0) by (field; lra). nra. }
  destruct (MVT_cor2 phi phi' t 1) as (t' & rise & ?); [lra | auto |].
  destruct (MVT_cor2 phi' phi'' 0 t') as (t'' & turn & ?); [lra | auto |].
  destruct (bounds t) as [? _], (bounds t'') as [_ ?]; [lra..|].
  assert (0 < phi' t') by nra. nra.
Qed.

Section Convex.
  Variables (s : shape) (V : matrix).
  Local Notation E := (entries s).

  Lemma F_slope x d t :
    derivable_pt_lim (fun t => F s V (along x d t)) t (dot E (dF s V (along x d t)) d).
  Proof. apply gradient_along, F_gradient. Qed.

  Lemma F_bend x d t : derivable_pt_lim (fun t => dot E (dF s V (along x d t)) d) t
    (form E (d2F s V (along x d t)) d).
  Proof.
    unfold dot, form. generalize (incl_refl E). generalize E at 1 3 4.
    intros L. induction L as [|e L IH]; [intros; apply derivable_pt_lim_const|].
    intros [member rest%IH]%incl_cons_inv. apply derivable_pt_lim_plus; [|exact rest].
    eapply derivative_eq.
    - exact (derivable_pt_lim_scal _ (d e) _ _
               (gradient_along E (fun y => dF s V y e) x d t _ (F_hessian s V _ e member))).
    - intros. apply Rmult_comm.
    - sums.
  Qed.

  Variables (low high c u : point) (held : nat -> nat) (mu radius : R).
  Local Notation box := (in_box E low high).

  Hypothesis mu_positive : 0 < mu.
  Hypothesis radius_nonneg : 0 <= radius.
  Hypothesis signs : forall e, In e E -> 0 <= low e /\ 0 <= c e /\ 0 <= u e.
  Hypothesis room : forall e, In e E ->
    (low e = 0 \/ low e < c e - radius * u e) /\ c e + radius * u e < high e.
  Hypothesis pinned : forall k, (k < rank s)%nat ->
    (held k < cols s)%nat /\ u (H k (held k)) = 0 /\ 0 < c (H k (held k)).
  Hypothesis not_free : forall e, In e E -> u e = 0 ->
    (exists k, e = H k (held k)) \/ c e = 0 /\ forall x, box x -> 0 <= dF s V x e.
  Hypothesis small_gradient : \sum_(e in E) (u e * dF s V c e) ^ 2 <= (mu * radius) ^ 2.
  Hypothesis convex : forall x y, box x -> (forall e, u e = 0 -> y e = 0) ->
    mu * dot E y y <= form E (d2F s V x) (fun e => u e * y e).

  (** The part of the box in which only the free entries differ from the centre's. *)
  Let face x := box x /\ forall e, In e E -> u e = 0 -> x e = c e.
  Let projected (x : point) e := if decide (u e = 0) then c e else x e.

  Lemma centre_in_box : box c.
  Proof. intros e member. destruct (signs e member), (room e member). nra. Qed.

  Lemma projected_in_face x : box x -> face (projected x).
  Proof.
    intros inside. split; intros e; unfold projected; destruct decide; auto using centre_in_box.
    easy.
  Qed.

  Lemma least_in_face : exists z, face z /\ forall x, face x -> F s V z <= F s V x.
  Proof.
    assert (equivalent : forall x, face x <-> in_box E (projected low) (projected high) x).
    { intros x. unfold face, in_box, projected. split.
      - intros [inside fixed] e ?. destruct decide; [rewrite fixed by easy; lra | auto].
      - intros inside. split; intros e member; specialize (inside e member);
          pose proof (centre_in_box e member); destruct decide; lra. }
    destruct (minimum_in_box E (F s V) (projected low) (projected high)) as (z & ? & ?).
    - apply (nmf_polynomial s V).
    - intros x. unfold F. do 2 under. apply pow2_ge_0.
    - intros e ?%centre_in_box. unfold projected. destruct decide; lra.
    - exists z. split; [|intros x ?%equivalent]; [apply equivalent|]; auto.
  Qed.

  Lemma least_is_close z : face z -> (forall x, face x -> F s V z <= F s V x) ->
    forall e, In e E -> Rabs (z e - c e) <= radius * u e.
  Proof.
    intros [inside fixed] least.
    pose (y e := (z e - c e) / u e). pose (d e := u e * y e).
    assert (ends : same E z (along c d 1)).
    { intros e ?. unfold along, d, y.
      destruct (Req_dec (u e) 0) as [zero|?]; [rewrite fixed, zero by easy; ring | now field]. }
    assert (path : forall t, 0 <= t <= 1 -> face (along c d t)).
    { split; [apply box_convex; auto using centre_in_box|].
      - intros e ?. rewrite <- ends by easy. auto.
      - intros e _ zero. unfold along, d. rewrite zero. ring. }
    assert (short : dot E y y <= radius ^ 2).
    { destruct (dot_nonneg E y) as [?|<-]; [|apply pow2_ge_0].
      assert (0 < mu * dot E y y) by nra.
      assert (steep : dot E (dF s V (along c d 0)) d <= - (mu * dot E y y)).
      { apply (slope_at_start _ _ _ _ ltac:(eassumption) (F_slope c d) (F_bend c d)).
        intros t on_face%path. split.
        - rewrite <- (poly_same E (F s V) z); [auto | apply (nmf_polynomial s V) | easy].
        - apply convex; [apply on_face|]. intros e zero. unfold y, Rdiv.
          rewrite zero, Rinv_0. ring. }
      rewrite along_0 in steep.
      pose proof (cauchy_schwarz E (fun e => u e * dF s V c e) y) as bound. cbv beta in bound.
      replace (\sum_(e in E) _ * y e) with (dot E (dF s V c) d) in bound by (unfold dot, d; sums).
      replace (\sum_(e in E) y e ^ 2) with (dot E y y) in bound by (unfold dot; sums).
      apply (Rmult_le_reg_l (mu * (mu * dot E y y))); [nra|].
      apply Rle_trans with (dot E (dF s V c) d ^ 2); nra. }
    intros e member. rewrite ends by easy. unfold along, d. apply abs_le_iff.
    pose proof (square_le_dot E y e member). destruct (signs e member) as (_ & _ & ?).
    assert (- radius <= y e <= radius) by (split; nra). nra.
  Qed.

  Lemma zeros_only_add x : box x ->
    (forall k, (k < rank s)%nat -> x (H k (held k)) = c (H k (held k))) ->
    F s V (projected x) <= F s V x.
  Proof.
    intros inside same_held. pose (d e := x e - projected x e).
    assert (ends : along (projected x) d 1 = x) by (extensionality e; unfold along, d; ring).
    destruct (MVT_cor2 _ _ 0 1 Rlt_0_1 (fun t _ => F_slope (projected x) d t)) as (t & rise & ?).
    rewrite ends, along_0 in rise.
    assert (between : box (along (projected x) d t)).
    { apply box_convex; [lra | now apply projected_in_face | now rewrite ends]. }
    enough (0 <= dot E (dF s V (along (projected x) d t)) d) by lra.
    apply sum_nonneg. intros e member. unfold d at 2, projected at 2.
    destruct decide as [zero|_]; [|lra].
    destruct (not_free e member zero) as [[k ->]|[-> rising]].
    - rewrite same_held by now apply in_entries in member. lra.
    - destruct (signs e member), (inside e member). apply Rmult_le_pos; [auto | lra].
  Qed.

  Theorem minimum_near_centre :
    exists z, local_minimum s V z /\ forall e, In e E -> Rabs (z e - c e) <= radius * u e.
  Proof.
    destruct least_in_face as (z & on_face & least).
    pose proof (least_is_close z on_face least) as close. destruct on_face as [inside fixed].
    assert (same_held : forall k, (k < rank s)%nat -> z (H k (held k)) = c (H k (held k))).
    { intros k bound. destruct (pinned k bound) as (? & ? & _). auto. }
    exists z. split; [|easy]. apply (least_with_held_entries s V low high z held).
    - intros e member. destruct (signs e member), (inside e member). lra.
    - intros k bound. rewrite same_held by easy. destruct (pinned k bound) as (? & _ & ?). auto.
    - intros e member. pose proof (close e member) as ?%abs_le_iff. destruct (room e member). lra.
    - intros x ? held_alike. apply Rle_trans with (F s V (projected x)).
      + now apply least, projected_in_face.
      + apply zeros_only_add; [easy|]. intros. rewrite held_alike; auto.
  Qed.
End Convex.
