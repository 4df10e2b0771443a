(** * Theorem 1: the printed update, and an open set that ends at a saddle

    Both use Q = −f on a simplex, and both hold for every ε > 0. *)

From NMF Require Export Dynamics.ConstantStep.

(** ** The printed denominator has no weights

    With Q = x + y the printed update shrinks both entries, so Q falls. *)

Definition level : objective nat := {|
  coords := [0; 1]%nat;
  value x := - x 0%nat - x 1%nat;
  grad _ _ := -1;
  hess _ _ _ := 0 |}.

Lemma level_polynomial : polynomial_objective level.
Proof.
  repeat apply conj;
    [apply (seq_NoDup 2 0) | | | intros x e _; exact (gradient_const _ (-1) x)].
  - apply (poly_ext _ (fun x => 0 - x 0%nat - x 1%nat)); [intros; simpl; ring|].
    poly; simpl; auto.
  - intros x d. eapply derivative_eq;
      [apply (quartic_derivative (value level x) (value level d) 0 0 0) | |];
      intros; unfold along; simpl; ring.
Qed.

Theorem printed_update_fails :
  ~ forall f : objective nat, polynomial_objective f -> exists eps, 0 < eps /\
      forall x, simplex (coords f) x -> 0 < 1 - eps * sum (coords f) (grad f x) ->
        ~ same (coords f) (printed_step f eps x) x ->
        value f (printed_step f eps x) < value f x.
Proof.
  intros printed. destruct (printed level level_polynomial) as (eps & ? & lowers).
  pose (x (_ : nat) := 1 / 2).
  assert (shrinks : forall e, printed_step level eps x e < 1 / 2).
  { intros e. assert (printed_step level eps x e * (1 + 2 * eps) = (1 + eps) / 2)
      by (unfold printed_step, x; simpl; field; lra). nra. }
  pose proof (shrinks 0%nat). pose proof (shrinks 1%nat).
  enough (value level (printed_step level eps x) < - (1 / 2) - 1 / 2) by (simpl in *; lra).
  apply (lowers x).
  - unfold x. split; [intros ? _|simpl]; lra.
  - simpl. lra.
  - intros fixed. specialize (fixed 0%nat (in_eq _ _)). unfold x in *. lra.
Qed.

(** ** The wedge 0 < 3y < x, 4εx < z is drawn to the corner (0, 0, 1) *)

Local Notation x p := (p 0%nat).
Local Notation y p := (p 1%nat).
Local Notation z p := (p 2%nat).
Local Notation E := [0; 1; 2]%nat.

Definition triple (a b c : R) (e : nat) := nth e [a; b; c] 0.

Definition saddle : objective nat := {|
  coords := E;
  value p := / 2 * x p ^ 2 + 2 * x p * y p - / 2 * y p ^ 2;
  grad p := triple (x p + 2 * y p) (2 * x p - y p) 0;
  hess _ e := nth e [triple 1 2 0; triple 2 (-1) 0] (fun _ => 0) |}.

Lemma three_entries (P : nat -> Prop) : x P -> y P -> z P -> forall e, In e E -> P e.
Proof. now intros ? ? ? e [<-|[<-|[<-|[]]]]. Qed.

Lemma saddle_polynomial : polynomial_objective saddle.
Proof.
  repeat apply conj.
  - apply (seq_NoDup 3 0).
  - cbn [saddle value]. poly; simpl; auto.
  - intros p d. eapply derivative_eq;
      [apply (quartic_derivative (value saddle p) (\sum_(e in E) grad saddle p e * d e)
                (value saddle d) 0 0) | |];
      intros; unfold along; cbn; field.
  - intros p e member d. eapply derivative_eq;
      [apply (quartic_derivative (grad saddle p e) (grad saddle d e) 0 0 0) | |];
      destruct member as [<-|[<-|[<-|[]]]]; intros; unfold along; cbn; ring.
Qed.

Lemma corner_is_a_saddle c : ~ s_second_order saddle 1 c (triple 0 0 1).
Proof.
  intros [[_ first] second].
  assert (c = 0) as -> by (destruct (first 2%nat) as (_ & equal & _); cbn in *; auto; lra).
  enough (0 <= curvature saddle (triple 0 0 1) (triple 0 1 (-1))) by (cbn in *; lra).
  apply second; [refine (three_entries _ _ _ _)|]; cbn; lra.
Qed.

Section Wedge.
  Context (eps : R) (positive : 0 < eps).

  Definition wedge (p : nat -> R) :=
    0 < 3 * y p < x p /\ 4 * eps * x p < z p /\ x p + y p + z p = 1.

  Lemma wedge_step p : wedge p -> wedge (step saddle eps p) /\
    eps * z p * x p ^ 2 <= z (step saddle eps p) - z p.
  Proof.
    intros (? & ? & mass). assert (0 < z p < 1) by nra.
    pose (a := 1 - eps * (x p + 2 * y p)). pose (b := 1 - eps * (2 * x p - y p)).
    assert (0 < b < a /\ a < 1 - eps * x p) by (unfold a, b; nra).
    set (Z := normaliser saddle eps p).
    assert (weights : Z = x p * a + y p * b + z p)
      by (unfold Z, normaliser, mean, a, b; cbn; lra).
    assert (0 < eps * x p) by nra. assert (0 < Z <= 1 - eps * x p ^ 2) by nra.
    unfold wedge, step. fold Z. cbn [saddle grad triple nth]. fold a b. unfold Rdiv.
    assert (Z * / Z = 1) by (field; lra). assert (1 + eps * x p ^ 2 <= / Z).
    { assert (0 <= eps * x p ^ 2) by nra. set (gain := eps * x p ^ 2) in *.
      apply (Rmult_le_reg_l Z); nra. }
    assert (0 < / Z) by nra.
    assert (0 < 3 * (y p * b) < x p * a) by nra.
    assert (4 * eps * (x p * a) < z p) by nra.
    repeat split; nra.
  Qed.

  Lemma wedge_converges p : wedge p -> converges E (orbit saddle eps p) (triple 0 0 1).
  Proof.
    intros start. set (ps := orbit saddle eps p).
    assert (0 < z p) by (destruct start as (? & ? & _); nra).
    assert (inside : forall t, wedge (ps t) /\ z p <= z (ps t)).
    { induction t as [|t [here ?]]; [split; [easy | apply Rle_refl]|].
      destruct (wedge_step _ here). split; [easy|].
      change (ps (S t)) with (step saddle eps (ps t)).
      assert (0 <= eps * z (ps t) * x (ps t) ^ 2) by (apply Rmult_le_pos; nra). lra. }
    (* z rises by a multiple of x², and is bounded. *)
    assert (vanish : Un_cv (fun t => eps * z p * x (ps t) ^ 2) 0).
    { apply (losses_vanish (fun t => - z (ps t)) _ (-1)); intros t;
        destruct (inside t) as [here ?]; [|unfold wedge in here; lra].
      destruct (wedge_step _ here) as [_ ?].
      change (ps (S t)) with (step saddle eps (ps t)).
      assert (0 <= eps * x (ps t) ^ 2) by nra. nra. }
    intros e member rho ?. assert (0 < eps * z p) by nra.
    destruct (cv_below _ _ (eps * z p * (rho / 2) ^ 2) vanish) as [T late].
    { apply Rmult_lt_0_compat; nra. }
    exists T. intros t small%late%Rmult_lt_reg_l; [|easy].
    destruct (inside t) as [(? & _ & ?) _]. assert (x (ps t) < rho / 2) by nra.
    apply abs_lt_iff. destruct member as [<-|[<-|[<-|[]]]]; cbn [triple nth]; lra.
  Qed.

  Theorem wedge_is_trapped : open_set_of_starts E (fun start => exists p,
    converges E (orbit saddle eps start) p /\ ~ exists c, s_second_order saddle 1 c p).
  Proof.
    pose (t := / (48 * eps + 15)).
    assert (t * (48 * eps + 15) = 1) by (unfold t; field; lra).
    assert (0 < t) by nra. assert (0 < t * eps) by nra.
    exists (triple (11 * t) (2 * t) (1 - 13 * t)), t.
    repeat apply conj; try refine (three_entries _ _ _ _); try (cbn; lra).
    intros p [_ mass] close. exists (triple 0 0 1).
    split; [|intros [c ?]; now apply (corner_is_a_saddle c)]. apply wedge_converges.
    pose proof (close 0%nat ltac:(simpl; auto)) as ?%abs_lt_iff.
    pose proof (close 1%nat ltac:(simpl; auto)) as ?%abs_lt_iff.
    cbn in *. repeat split; nra.
  Qed.
End Wedge.
