(** * The line search

    One of its candidates is the rounded end of the stretch on which the value
    falls. That stretch is at least 1/2 long, and so loses Var/4. The rounding
    gives back less than 1/1000 of it. *)

From NMF Require Export Ours.Line.

Section Search.
  Context {I} {f : objective I} (quartic : small_quartic f).
  Local Notation E := (coords f).

  Section Point.
    Context (x : I -> R) (inside : simplex E x).
    Local Notation phi eta := (value f (advance f eta x)).

    Lemma slope_near b gap : 0 < gap -> exists rho, 0 < rho /\
      forall eta, b - rho < eta < b + rho -> Rabs (slope f x eta - slope f x b) < gap.
    Proof.
      intros positive.
      destruct (derivable_continuous_pt (slope f x) b) with (eps := gap)
        as (rho & ? & close); [|easy|].
      { eexists. apply slope_derivative, quartic. }
      exists rho. split; [easy|]. intros eta ?. destruct (Req_dec b eta) as [<-|?].
      - apply abs_lt_iff. lra.
      - apply (close eta). split; [easy | apply abs_lt_iff; lra].
    Qed.

    Lemma falling_stretch L : 1 / 2 <= L -> exists b, 1 / 2 <= b /\
      (b = L \/ 0 < b < L /\ slope f x b = 0) /\
      forall eta, 0 <= eta <= b -> slope f x eta <= 0.
    Proof.
      intros ?. pose (P b := b <= L /\ forall eta, 0 <= eta <= b -> slope f x eta <= 0).
      assert (half : P (1 / 2)).
      { split; [easy|]. intros eta small.
        pose proof (half_is_falling quartic x inside eta small).
        pose proof (variance_nonneg f x (proj1 inside)). nra. }
      destruct (completeness P) as [b lub]; [exists L; now intros ? [] | eauto |].
      assert (1 / 2 <= b <= L) by (split; apply lub; [easy | now intros ? []]).
      assert (before : forall eta, 0 <= eta < b -> slope f x eta <= 0).
      { intros eta [? (c & [_ falling] & ?)%(below_lub P b eta lub)].
        apply falling. lra. }
      assert (at_end : slope f x b <= 0).
      { apply Rnot_lt_le. intros (rho & ? & close)%(slope_near b).
        pose (eta := Rmax 0 (b - rho / 2)).
        assert (0 <= eta < b /\ b - rho < eta) by (unfold eta, Rmax; destruct Rle_dec; lra).
        pose proof (close eta ltac:(lra)) as ?%abs_lt_iff.
        specialize (before eta). lra. }
      exists b. split; [easy|]. split; [|intros eta [? [?| ->]]; auto].
      destruct (Req_dec b L); [now left | right]. split; [lra|].
      (* With a negative slope at its end, the stretch would go on. *)
      destruct at_end as [?|?]; [exfalso | easy].
      destruct (slope_near b (- slope f x b)) as (rho & ? & close); [lra|].
      pose (c := Rmin L (b + rho / 2)).
      assert (b < c <= L /\ c < b + rho) by (unfold c, Rmin; destruct Rle_dec; lra).
      enough (c <= b) by lra. apply lub. split; [easy|]. intros eta ?.
      destruct (Rlt_dec eta b); [now apply before|].
      pose proof (close eta ltac:(lra)) as ?%abs_lt_iff. lra.
    Qed.

    Lemma rounded_stretch b rounded : 1 / 2 <= b ->
      (forall eta, 0 <= eta <= b -> slope f x eta <= 0) ->
      255 / 256 * b <= rounded <= 257 / 256 * b ->
      phi rounded <= value f x - 249 / 1000 * variance f x.
    Proof.
      intros ? falling ?. pose proof (variance_nonneg f x (proj1 inside)).
      assert (within : forall c, 255 / 512 <= c <= b ->
                                 phi c <= value f x - 2499 / 10000 * variance f x).
      { intros c ?. pose proof (half_descends quartic x inside (255 / 512) ltac:(lra)).
        destruct (Req_dec c (255 / 512)) as [->|?]; [lra|].
        destruct (MVT_cor2 (fun eta => phi eta) (slope f x) (255 / 512) c) as (t & ? & ?);
          [lra | intros; now apply line_derivative |].
        specialize (falling t ltac:(lra)). nra. }
      destruct (Rle_dec rounded b); [specialize (within rounded); lra|].
      pose (u := rounded / b - 1).
      assert (stretch : rounded = b * (1 + u)) by (unfold u; field; lra).
      pose proof (overshoot_is_mild quartic x b u ltac:(lra) ltac:(nra) falling).
      rewrite stretch. specialize (within b). lra.
    Qed.
  End Point.

  Theorem search_good eta xs :
    simplex E (xs O) -> search_run f eta xs -> good_run f (249 / 1000) eta xs.
  Proof.
    intros start rule. split; [lra|].
    assert (steps : forall t, simplex E (xs t) -> good f (249 / 1000) (eta t) (xs t)).
    { intros t inside. destruct (rule t) as (next & L & lub & ? & best).
      assert (long : 1 / 2 <= L) by apply lub, (half_is_capped quartic _ inside), Rle_refl.
      split; [easy|]. split.
      - destruct (below_lub _ L (eta t / 2) lub) as (c & ? & ?); [lra|].
        apply (capped_short f (1 / 2) _ c); easy || lra.
      - destruct (falling_stretch _ inside L long) as (b & ? & (rounded & ? & ?)%best & ?).
        rewrite <- next. eapply Rle_trans; [eassumption|].
        now apply (rounded_stretch _ inside b). }
    enough (kept : forall t, simplex E (xs t)) by (intros t; destruct (rule t); auto).
    induction t; [easy|]. rewrite (proj1 (rule t)). eauto using good_simplex.
  Qed.
End Search.
