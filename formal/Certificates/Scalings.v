(** * One held entry for each component

    F does not change when a component's two halves are scaled inversely. So a
    point that is least in a box, among those with the same entry [H k (held k)]
    for each k, is a local minimum. *)

From NMF Require Export Certificates.Terms Certificates.Box.

Section Locally.
  Context {I : Type} (E : list I) (z : I -> R).
  Implicit Types P Q : (I -> R) -> Prop.

  Definition locally P := exists rho, 0 < rho /\ forall y, near E rho y z -> P y.

  Lemma locally_true P : (forall y, P y) -> locally P.
  Proof. exists 1. auto with real. Qed.

  Lemma locally_weaken P Q : locally P -> (forall y, P y -> Q y) -> locally Q.
  Proof. intros (rho & ? & ?) ?. exists rho. auto. Qed.

  Lemma locally_and P Q : locally P -> locally Q -> locally (fun y => P y /\ Q y).
  Proof.
    intros (rho & ? & ?) (rho' & ? & ?). exists (Rmin rho rho').
    split; [now apply Rmin_pos|]. split; eauto using near_wider, Rmin_l, Rmin_r.
  Qed.

  Lemma locally_all {J} (L : list J) (P : J -> (I -> R) -> Prop) :
    (forall j, In j L -> locally (P j)) -> locally (fun y => forall j, In j L -> P j y).
  Proof.
    induction L as [|j L IH]; intros each; [now apply locally_true|].
    eapply locally_weaken; [apply locally_and; [apply (each j) | apply IH]|];
      auto with datatypes.
    intros y [? ?] j' [<-|?]; auto.
  Qed.

  Lemma locally_less a b :
    polynomial E a -> polynomial E b -> a z < b z -> locally (fun y => a y < b y).
  Proof.
    intros. destruct (poly_near E (fun y => b y - a y) z (b z - a z)) as (rho & ? & close);
      [now apply poly_minus | lra |].
    exists rho. split; [easy|]. intros y ?%close%abs_lt_iff. lra.
  Qed.

  (** A quotient of polynomials stays between strict bounds. *)
  Lemma locally_between a b low high :
    polynomial E a -> polynomial E b -> 0 < b z ->
    (low = 0 \/ low < a z / b z) -> a z / b z < high ->
    locally (fun y => 0 <= a y -> low <= a y / b y <= high).
  Proof.
    intros ? ? ? above below.
    assert (cancel : forall y, 0 < b y -> a y = a y / b y * b y) by (intros; field; lra).
    pose proof (cancel z).
    assert (locally (fun y => low = 0 \/ low * b y < a y)) as lower.
    { destruct above; [apply locally_true; auto|].
      eapply locally_weaken; [apply (locally_less (fun y => low * b y) a); poly; nra | auto]. }
    eapply locally_weaken.
    - apply locally_and; [exact lower | apply locally_and].
      + apply (locally_less (fun _ => 0) b); poly.
      + apply (locally_less a (fun y => high * b y)); poly. nra.
    - intros y (bound & positive & ?) ?. specialize (cancel y positive). destruct bound; nra.
  Qed.
End Locally.

Section Scalings.
  Variables (s : shape) (V : matrix) (low high z : point) (held : nat -> nat).
  Local Notation E := (entries s).
  Local Notation pin k := (H k (held k)).

  Hypothesis feasible : nonnegative E z.
  Hypothesis pinned : forall k, (k < rank s)%nat -> In (pin k) E /\ 0 < z (pin k).
  Hypothesis interior : forall e, In e E -> (low e = 0 \/ low e < z e) /\ z e < high e.
  Hypothesis least : forall y, in_box E low high y ->
    (forall k, (k < rank s)%nat -> y (pin k) = z (pin k)) -> F s V z <= F s V y.

  (** [y], scaled so that its held entries are those of [z]. *)
  Definition restored (y : point) : point := fun e =>
    match e with
    | W _ k => y e * y (pin k) / z (pin k)
    | H k _ => y e * z (pin k) / y (pin k)
    end.

  Lemma F_restored y :
    (forall k, (k < rank s)%nat -> 0 < y (pin k)) -> F s V (restored y) = F s V y.
  Proof.
    intros positive. unfold F, WH. do 2 under. do 2 f_equal. apply sum_ext.
    intros k bound%in_range. destruct (pinned k bound). specialize (positive k bound).
    cbn [restored]. field. lra.
  Qed.

  Lemma restored_in_box :
    locally E z (fun y => forall e, In e E -> nonnegative E y -> low e <= restored y e <= high e).
  Proof.
    apply locally_all. intros e member. destruct (interior e member).
    assert (cancel : forall p, 0 < p -> z e * p / p = z e) by (intros; field; lra).
    destruct e as [i k|k j];
      (destruct (pinned k) as [? ?]; [now apply in_entries in member|]); eapply locally_weaken.
    - apply (locally_between E z (fun y => y (W i k) * y (pin k)) (fun _ => z (pin k))
               (low (W i k)) (high (W i k))); rewrite ?cancel by easy; poly.
    - intros y bounds ?. apply bounds, Rmult_le_pos; auto.
    - apply (locally_between E z (fun y => y (H k j) * z (pin k)) (fun y => y (pin k))
               (low (H k j)) (high (H k j))); rewrite ?cancel by easy; poly.
    - intros y bounds ?. apply bounds, Rmult_le_pos; auto.
  Qed.

  Theorem least_with_held_entries : local_minimum s V z.
  Proof.
    split; [easy|].
    assert (stay : locally E z (fun y => forall k, In k (seq 0 (rank s)) -> 0 < y (pin k))).
    { apply locally_all. intros k [? ?]%in_range%pinned. apply locally_less; poly. }
    destruct (locally_and _ _ _ _ stay restored_in_box) as (rho & ? & close).
    exists rho. split; [easy|]. intros y ? [positive inside]%close.
    rewrite <- (F_restored y) by (intros k ?%in_range; auto).
    apply least; [intros e ?; auto|].
    intros k ?%in_range%positive. cbn [restored]. field. lra.
  Qed.
End Scalings.
