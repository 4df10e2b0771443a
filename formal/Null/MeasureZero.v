(** * Almost no start converges to a saddle

    For any polynomial on a simplex and any safe step: part 4 of the repaired
    Theorem 1. An orbit with such a limit ends up staying near a saddle, and few
    orbits do that. The step pulls those few back to few, and countably many
    saddles are enough. *)

From NMF Require Export Null.Preimage.

Section MeasureZero.
  Context {I} {f : objective I} {G M eps : R} (safe : safe_step f G M eps).
  Local Notation E := (coords f).
  Local Notation T := (step f eps).
  Hypothesis dimension : (2 <= length E)%nat.

  Lemma orbit_plus x s t : orbit f eps (orbit f eps x s) t = orbit f eps x (t + s).
  Proof. induction t as [|t IH]; [easy|]. simpl plus. now rewrite !orbit_S, IH. Qed.

  Lemma negligible_eventually S :
    negligible E S -> negligible E (fun x => exists t, S (orbit f eps x t)).
  Proof.
    intros small. apply negligible_union. intros t. revert S small.
    induction t as [|t IH]; intros S small; [easy|].
    apply (IH (fun x => S (T x))). now apply (negligible_preimage safe).
  Qed.

  (** Few orbits converge to a point near a saddle. *)
  Lemma near_saddle p : s_first_order f 1 (mean f p) p -> simplex E p ->
    ~ s_weakly_second_order f 1 (mean f p) p ->
    exists rho, 0 < rho /\ negligible E (fun x => exists q,
      converges E (orbit f eps x) q /\ distance E q p < rho).
  Proof.
    intros first inside saddle.
    assert (exists rho, 0 < rho /\ negligible E (stays E T p rho))
      as (rho & radius & few).
    { apply NNPP. intros attracts. apply saddle. split; [easy|].
      intros v ? ?. apply Rnot_lt_le. intros ?.
      now apply attracts, (saddle_repels safe p inside (proj2 first) v). }
    exists rho. split; [easy|].
    apply (negligible_subset _ _ _ (negligible_eventually _ few)).
    intros x _ (q & limit & close).
    destruct (converges_distance E _ _ (rho - distance E q p) limit)
      as [s late]; [lra|].
    exists s. intros t.
    change (distance E (orbit f eps (orbit f eps x s) t) p < rho).
    rewrite orbit_plus. specialize (late (t + s)%nat ltac:(lia)).
    pose proof (distance_triangle E (orbit f eps x (t + s)) q p). lra.
  Qed.

  Theorem polynomial_measure_zero : null_set_of_starts E (fun x => exists p,
    converges E (orbit f eps x) p /\ ~ s_weakly_second_order f 1 (mean f p) p).
  Proof.
    set (saddle p := s_first_order f 1 (mean f p) p /\
      ~ s_weakly_second_order f 1 (mean f p) p).
    apply negligible_null. eapply negligible_subset; [apply negligible_or|].
    - apply (negligible_boundary E dimension), safe.
    - apply (lindelof E dimension saddle (fun x => converges E (orbit f eps x))).
      intros p ? [? ?]. now apply near_saddle.
    - intros x inside (p & limit & ?).
      destruct (classic (all_positive E x)) as [positive|]; [right | now left].
      destruct (orbit_limit_fixed safe x p inside limit).
      pose proof (orbit_limit_first_order safe x p inside positive limit).
      now exists p.
  Qed.
End MeasureZero.
