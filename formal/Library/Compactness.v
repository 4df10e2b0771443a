(** * The simplex is compact

    In the form that we use: nested non-empty sets [A rho], which shrink with
    [rho], have a common point of closure. No subsequence is chosen. *)

From NMF Require Export Library.Polynomials.

Section Compactness.
  Context {I : Type}.
  Implicit Types (A : R -> (I -> R) -> Prop) (E : list I).

  Definition nested A := (forall rho, 0 < rho -> exists x, A rho x) /\
    forall rho rho' x, rho <= rho' -> A rho x -> A rho' x.
  Definition cluster E A p :=
    forall rho, 0 < rho -> exists x, A rho x /\ near E rho x p.

  Lemma near_wider E rho rho' x p : rho <= rho' -> near E rho x p -> near E rho' x p.
  Proof. intros ? close e ?%close. lra. Qed.

  (** In one coordinate, the upper limit will do. *)
  Lemma cluster_coordinate A e :
    nested A -> (forall rho x, A rho x -> 0 <= x e <= 1) ->
    exists c, forall rho, 0 < rho -> exists x, A rho x /\ Rabs (x e - c) < rho.
  Proof.
    intros [inhabited shrinks] bounded.
    pose (reached a := forall rho, 0 < rho -> exists x, A rho x /\ a <= x e).
    destruct (completeness reached) as (c & upper & least).
    - exists 1. intros a reach. destruct (reach 1) as (x & ?%bounded & ?); lra.
    - exists 0. intros rho (x & inside)%inhabited. exists x.
      split; [|apply (bounded rho)]; easy.
    - exists c. intros rho ?. apply NNPP. intros missed.
      enough (c <= c - rho) by lra. apply least. intros a reach.
      apply Rnot_lt_le. intros high.
      enough (c + rho <= c) by lra. apply upper. intros rho' ?.
      destruct (reach (Rmin rho rho')) as (x & inside & ?); [now apply Rmin_pos|].
      exists x. split; [eauto using Rmin_r|]. apply Rnot_lt_le. intros ?.
      apply missed. exists x. split; [eauto using Rmin_l | apply abs_lt_iff; lra].
  Qed.

  Lemma cluster_in_cube E : forall A, nested A ->
    (forall rho x e, A rho x -> In e E -> 0 <= x e <= 1) -> exists p, cluster E A p.
  Proof.
    induction E as [|e E IH]; intros A nest bounded.
    - exists (fun _ => 0). intros rho (x & ?)%nest. now exists x.
    - destruct (cluster_coordinate A e nest) as [c close]; [eauto with datatypes|].
      destruct (IH (fun rho x => A rho x /\ Rabs (x e - c) < rho)) as [p rest].
      + split; [easy|]. intros rho rho' x ? [? ?]. split; [|lra].
        now apply (proj2 nest rho).
      + intros rho x e' [? _] ?. eauto with datatypes.
      + exists (fun e' => if decide (e' = e) then c else p e').
        intros rho (x & [? ?] & ?)%rest. exists x. split; [easy|].
        intros e' member. destruct decide as [->|?]; [easy|].
        destruct member; [congruence | auto].
  Qed.

  (** A polynomial that is nearly [c] or less on the sets is so at the point. *)
  Lemma cluster_le E A p q c : nested A -> cluster E A p -> polynomial E q ->
    (forall rho x, A rho x -> 0 < rho -> q x <= c + rho) -> q p <= c.
  Proof.
    intros [_ shrinks] close poly bound. apply Rnot_lt_le. intros above.
    set (gap := (q p - c) / 2). assert (0 < gap) by (unfold gap; lra).
    destruct (poly_near E q p gap poly) as (rho & ? & continuous); [easy|].
    destruct (close (Rmin rho gap)) as (x & inside & nearby); [now apply Rmin_pos|].
    apply (near_wider _ _ rho), continuous, abs_lt_iff in nearby; [|apply Rmin_l].
    apply (shrinks _ gap), bound in inside; auto using Rmin_r. unfold gap in *. lra.
  Qed.

  Lemma cluster_ge E A p q c : nested A -> cluster E A p -> polynomial E q ->
    (forall rho x, A rho x -> c <= q x) -> c <= q p.
  Proof.
    intros nest close ? bound. enough (c - q p <= 0) by lra.
    apply (cluster_le E A p (fun x => c - q x)); auto; [poly|].
    intros rho x ?%bound ?. lra.
  Qed.

  Theorem simplex_compact E A :
    nested A -> (forall rho x, A rho x -> simplex E x) ->
    exists p, simplex E p /\ cluster E A p.
  Proof.
    intros nest inside.
    destruct (cluster_in_cube E A nest) as [p close]; [eauto using simplex_bounds|].
    assert (total : polynomial E (fun x => \sum_(e in E) x e)) by poly.
    exists p. split; [split; [|apply Rle_antisym]|easy].
    - intros e ?. apply (cluster_ge E A p (fun x => x e)); auto using poly_coord.
      intros rho x [? _]%inside. auto.
    - apply (cluster_le E A p (sum E)); auto. intros rho x [_ ?]%inside ?. lra.
    - apply (cluster_ge E A p (sum E)); auto. intros rho x [_ ?]%inside. lra.
  Qed.

  (** A sequence on which a polynomial tends to 0 approaches the set where that
      polynomial is 0 or less. *)
  Theorem approaches_zeros E q xs : polynomial E q -> (forall t, simplex E (xs t)) ->
    Un_cv (fun t => q (xs t)) 0 -> approaches E xs (fun p => simplex E p /\ q p <= 0).
  Proof.
    intros poly inside limit radius ?. apply NNPP. intros strays.
    pose (A rho x := simplex E x /\ q x < rho /\
      ~ exists p, (simplex E p /\ q p <= 0) /\ near E radius x p).
    assert (nest : nested A).
    { split; [|unfold A; intuition lra].
      intros rho (T & small)%(cv_below _ _ _ limit). apply NNPP. intros empty.
      apply strays. exists T. intros t late. apply NNPP. intros far.
      apply empty. exists (xs t). unfold A. auto. }
    destruct (simplex_compact E A nest) as (p & ? & close); [now intros ? ? []|].
    assert (q p <= 0) by (apply (cluster_le E A); auto; intros ? ? (_ & ? & _); lra).
    destruct (close radius) as (x & (_ & _ & far) & ?); eauto.
  Qed.
End Compactness.
