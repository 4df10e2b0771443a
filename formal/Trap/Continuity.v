(** * Continuity at a place

    [around far a P]        [P] holds wherever [far _ a] is small enough
    [continuous far a q]    the real function [q] is continuous at [a]

    Every "near enough" of the trap is an [around], and comes from a strict
    inequality between continuous functions: see [around_lt]. *)

From NMF Require Export Null.Norms.

Section Place.
  Context {A : Type} (far : A -> A -> R) (a : A).
  Implicit Types (P Q : A -> Prop) (q r : A -> R).

  Definition around P := exists rho, 0 < rho /\ forall b, far b a < rho -> P b.
  Definition continuous q :=
    forall gap, 0 < gap -> around (fun b => Rabs (q b - q a) < gap).

  Lemma around_always P : (forall b, P b) -> around P.
  Proof. exists 1. split; [lra | auto]. Qed.

  Lemma around_weaken P Q : around P -> (forall b, P b -> Q b) -> around Q.
  Proof. intros (rho & ? & ?) ?. exists rho. auto. Qed.

  Lemma around_and P Q : around P -> around Q -> around (fun b => P b /\ Q b).
  Proof.
    intros (rho & ? & ?) (rho' & ? & ?). exists (Rmin rho rho').
    split; [now apply Rmin_pos|]. intros b [? ?]%Rmin_Rgt. auto.
  Qed.

  Lemma around_all {J} (L : list J) (P : J -> A -> Prop) :
    (forall j, In j L -> around (P j)) ->
    around (fun b => forall j, In j L -> P j b).
  Proof.
    induction L as [|j L IH]; intros each; [now apply around_always|].
    eapply around_weaken.
    - apply around_and; [apply (each j) | apply IH]; auto with datatypes.
    - intros b [? ?] j' [<-|?]; auto.
  Qed.

  Lemma around_lt q r :
    continuous q -> continuous r -> q a < r a -> around (fun b => q b < r b).
  Proof.
    intros cq cr below. eapply around_weaken.
    - apply around_and;
        [apply (cq ((r a - q a) / 2)) | apply (cr ((r a - q a) / 2))]; lra.
    - intros b [?%abs_lt_iff ?%abs_lt_iff]. lra.
  Qed.

  (** ** The rules *)

  Lemma continuous_ext q r : (forall b, q b = r b) -> continuous q -> continuous r.
  Proof. now intros <-%functional_extensionality. Qed.

  Lemma continuous_const c : continuous (fun _ => c).
  Proof. intros gap ?. apply around_always. intros _. apply abs_lt_iff. lra. Qed.

  Lemma continuous_then (h : R -> R) q :
    continuous q -> continuity_pt h (q a) -> continuous (fun b => h (q b)).
  Proof.
    intros cq ch gap wide. destruct (ch gap wide) as (rho & ? & close).
    apply (around_weaken _ _ (cq rho ltac:(easy))). intros b ?.
    destruct (Req_dec (q a) (q b)) as [<-|?]; [apply abs_lt_iff; lra|].
    now apply close.
  Qed.

  Lemma continuous_plus q r :
    continuous q -> continuous r -> continuous (fun b => q b + r b).
  Proof.
    intros cq cr gap ?. eapply around_weaken.
    - apply around_and; [apply (cq (gap / 2)) | apply (cr (gap / 2))]; lra.
    - intros b [?%abs_lt_iff ?%abs_lt_iff]. apply abs_lt_iff. lra.
  Qed.

  Lemma continuous_minus q r :
    continuous q -> continuous r -> continuous (fun b => q b - r b).
  Proof.
    intros. apply continuous_plus; [easy|].
    apply (continuous_then (fun t => - t)); [easy | reg].
  Qed.

  Lemma continuous_pow q n : continuous q -> continuous (fun b => q b ^ n).
  Proof. intros. apply (continuous_then (fun t => t ^ n)); [easy | reg]. Qed.

  (** A product is a difference of squares. *)
  Lemma continuous_mult q r :
    continuous q -> continuous r -> continuous (fun b => q b * r b).
  Proof.
    intros.
    apply (continuous_ext (fun b => ((q b + r b) ^ 2 - (q b - r b) ^ 2) / 4));
      [intros; field|].
    apply (continuous_then (fun t => t / 4)); [|reg].
    apply continuous_minus; apply continuous_pow;
      [now apply continuous_plus | now apply continuous_minus].
  Qed.

  Lemma continuous_div q r :
    continuous q -> continuous r -> r a <> 0 -> continuous (fun b => q b / r b).
  Proof.
    intros. apply continuous_mult; [easy|].
    apply (continuous_then (fun t => / t)); [easy | now reg].
  Qed.

  Lemma continuous_abs q : continuous q -> continuous (fun b => Rabs (q b)).
  Proof. intros. apply continuous_then; [easy | apply Rcontinuity_abs]. Qed.

  Lemma continuous_sqrt q :
    continuous q -> 0 <= q a -> continuous (fun b => sqrt (q b)).
  Proof. intros. now apply continuous_then, continuity_pt_sqrt. Qed.

  Lemma continuous_sum {J} (L : list J) (q : A -> J -> R) :
    (forall j, In j L -> continuous (fun b => q b j)) ->
    continuous (fun b => sum L (q b)).
  Proof.
    induction L; intros; simpl; [apply continuous_const|].
    apply continuous_plus; auto with datatypes.
  Qed.
End Place.

Lemma continuous_id t : continuous R_dist t (fun b => b).
Proof. intros gap ?. now exists gap. Qed.

(** What holds around 0 holds at some positive number. *)
Lemma some_positive P : around R_dist 0 P -> exists t, 0 < t /\ P t.
Proof.
  intros (rho & ? & holds). exists (rho / 2).
  split; [lra|]. apply holds, abs_lt_iff. lra.
Qed.

(** ** Points *)
Section Points.
  Context {I : Type} (E : list I).
  Local Notation distance := (distance E).
  Implicit Types (x y p : I -> R).

  Lemma distance_same x y : same E x y -> distance x y = 0.
  Proof.
    intros equal. apply sum_zero. intros. unfold diff.
    rewrite equal, Rminus_diag_eq by easy. apply Rabs_R0.
  Qed.

  Lemma continuous_coord p e : In e E -> continuous distance p (fun x => x e).
  Proof.
    intros member gap ?. exists gap. split; [easy|]. intros x ?.
    pose proof (entry_le_distance E x p e member). lra.
  Qed.

  Lemma continuous_poly p q : polynomial E q -> continuous distance p q.
  Proof.
    induction 1; auto using
      continuous_const, continuous_coord, continuous_plus, continuous_mult.
  Qed.

  Lemma continuous_distance {A} far (a : A) h p :
    (forall e, In e E -> continuous far a (fun b => h b e)) ->
    continuous far a (fun b => distance (h b) p).
  Proof.
    intros. apply continuous_sum. intros. unfold diff.
    apply continuous_abs, continuous_minus; auto using continuous_const.
  Qed.

  (** A continuous map through [p] pulls back what holds around [p]. *)
  Lemma around_pull {A} far (a : A) h p P :
    (forall e, In e E -> continuous far a (fun b => h b e)) -> same E (h a) p ->
    around distance p P -> around far a (fun b => P (h b)).
  Proof.
    intros ch through (rho & ? & holds).
    apply (around_weaken _ _ (fun b => distance (h b) p < rho)); [|auto].
    apply around_lt; auto using continuous_distance, continuous_const.
    now rewrite distance_same.
  Qed.

  Lemma around_near p P :
    around distance p P -> exists rho, 0 < rho /\ forall x, near E rho x p -> P x.
  Proof.
    intros (rho & ? & holds). pose proof (pos_INR (length E)).
    set (share := rho / (INR (length E) + 1)).
    assert (0 < share) by (apply Rdiv_lt_0_compat; lra).
    assert (rho = (INR (length E) + 1) * share) by (unfold share; field; lra).
    exists share. split; [easy|]. intros x close. apply holds.
    apply Rle_lt_trans with (\sum_(_ in E) share); [|rewrite sum_const; lra].
    apply sum_le. intros. now apply Rlt_le, close.
  Qed.

  Lemma continuous_limit q xs p :
    continuous distance p q -> converges E xs p -> Un_cv (fun t => q (xs t)) (q p).
  Proof.
    intros cq limit gap wide.
    destruct (around_near _ _ (cq gap wide)) as (rho & ? & holds).
    destruct (converges_near E xs p rho) as [T late]; auto.
    exists T. intros. now apply holds, late.
  Qed.
End Points.

(** Take a function apart by the rules. What is left: its unknown parts, and
    the conditions on divisors and on square roots. *)
Ltac continuity :=
  repeat lazymatch goal with
  | |- continuous _ _ (fun _ => ?c) => apply continuous_const
  | |- continuous _ _ (fun t => t) => apply continuous_id
  | |- continuous _ _ (fun x => x ?e) => apply continuous_coord
  | |- continuous _ _ (fun _ => _ + _) => apply continuous_plus
  | |- continuous _ _ (fun _ => _ - _) => apply continuous_minus
  | |- continuous _ _ (fun _ => _ * _) => apply continuous_mult
  | |- continuous _ _ (fun _ => _ / _) => apply continuous_div
  | |- continuous _ _ (fun _ => _ ^ _) => apply continuous_pow
  | |- continuous _ _ (fun _ => Rabs _) => apply continuous_abs
  | |- continuous _ _ (fun _ => sqrt _) => apply continuous_sqrt
  | |- continuous _ _ (fun _ => sum _ _) => apply continuous_sum; index
  end; auto.
