(** * The damped step

    Its length is at least 3/8, and the value falls all the way along it. So by
    Simpson's rule it loses at least η Var/6, which is Var/16 or more. *)

From NMF Require Export Ours.Line.

Section Damped.
  Context {I} {f : objective I} (quartic : small_quartic f).
  Local Notation E := (coords f).
  Local Notation reach x := (is_lub (fun b => capped f 1 x b /\ falling_until f x b)).

  Lemma reach_is_long x b : simplex E x -> reach x b -> 1 / 2 <= b.
  Proof.
    intros inside [upper _]. apply upper. split.
    - apply (half_is_capped quartic x inside). lra.
    - destruct (variance_nonneg f x (proj1 inside)); [right | now left]. intros eta ?.
      pose proof (half_is_falling quartic x inside eta ltac:(lra)). nra.
  Qed.

  Lemma damped_is_good x b eta : simplex E x -> reach x b ->
    3 / 8 <= eta <= 4 / 5 * b -> good f (1 / 16) eta x.
  Proof.
    intros inside lub ?.
    destruct (below_lub _ b eta lub) as (c & [cap falling] & ?); [lra|].
    split; [lra|]. split; [apply (capped_short f 1 x c); easy || lra|].
    pose proof (simpson quartic x eta) as rule. rewrite slope_at_0 in rule by easy.
    assert (slope f x eta <= 0 /\ slope f x (eta / 2) <= 0).
    { destruct falling as [?|falling]; [rewrite !slope_at_rest by easy; lra|].
      split; apply Rlt_le, falling; lra. }
    pose proof (variance_nonneg f x (proj1 inside)). nra.
  Qed.

  Theorem damped_good eta xs :
    simplex E (xs O) -> damped_run f eta xs -> good_run f (1 / 16) eta xs.
  Proof.
    intros start rule. split; [lra|].
    assert (steps : forall t, simplex E (xs t) -> 3 / 8 <= eta t ->
                              good f (1 / 16) (eta t) (xs t)).
    { intros t ? ?. destruct (rule t) as (_ & b & ? & ? & _).
      now apply (damped_is_good _ b). }
    enough (kept : forall t, simplex E (xs t) /\ 3 / 8 <= eta t).
    { intros t. destruct (kept t), (rule t). auto. }
    induction t as [|t [inside long]].
    - split; [easy|].
      destruct (rule O) as (_ & b & ?%reach_is_long & _ & [?|(? & ? & _)]); easy || lra.
    - assert (simplex E (xs (S t)))
        by (rewrite (proj1 (rule t)); eauto using good_simplex).
      split; [easy|].
      destruct (rule (S t)) as (_ & b & ?%reach_is_long & _ & [?|(? & [= <-] & ?)]);
        easy || lra.
  Qed.
End Damped.
