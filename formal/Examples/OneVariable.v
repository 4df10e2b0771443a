(** * Łojasiewicz's inequality in one variable

    An instance of the textbook inequality, as Statements.v words it. Near 0 a
    polynomial that vanishes there is 0, or t^(k+1) times one that does not. *)

From NMF Require Export Library.Polynomials.

(** The polynomials in t, by Horner's scheme. *)
Inductive horner (u : R -> R) : Prop :=
| horner_zero : (forall t, u t = 0) -> horner u
| horner_step c v : horner v -> (forall t, u t = c + t * v t) -> horner u.

Lemma horner_ext u v : horner u -> (forall t, u t = v t) -> horner v.
Proof. now intros ? <-%functional_extensionality. Qed.

Lemma horner_const c : horner (fun _ => c).
Proof. apply (horner_step _ c (fun _ => 0)); [now left | intros; ring]. Qed.

Lemma horner_linear a u : horner u -> forall v, horner v ->
  horner (fun t => a * u t + v t).
Proof.
  induction 1 as [u zero|u c u' _ IH split]; intros v poly.
  - apply (horner_ext v _ poly). intros. rewrite zero. ring.
  - assert (exists c' v', horner v' /\ forall t, v t = c' + t * v' t) as (c' & v' & ? & split').
    { destruct poly as [zero|]; [|eauto]. exists 0, v. split; [now left|].
      intros. rewrite zero. ring. }
    apply (horner_step _ (a * c + c') (fun t => a * u' t + v' t)); [auto|].
    intros. rewrite split, split'. ring.
Qed.

Lemma horner_mult u v : horner u -> horner v -> horner (fun t => u t * v t).
Proof.
  intros poly ?. induction poly as [u zero|u c u' _ IH split].
  - left. intros. rewrite zero. ring.
  - apply (horner_ext (fun t => c * v t + t * (u' t * v t))); [|intros;
      rewrite split; ring].
    apply horner_linear; [easy|]. apply (horner_step _ 0 _ IH). intros. ring.
Qed.

Lemma horner_derivative u : horner u ->
  exists u', horner u' /\ forall t, derivable_pt_lim u t (u' t).
Proof.
  induction 1 as [u zero|u c v ? (v' & poly & slope) split].
  - exists (fun _ => 0). split; [now left|]. intros t.
    now apply (derivative_eq _ _ _ _ _ (derivable_pt_lim_const 0 t)).
  - exists (fun t => 1 * v t + t * v' t). split.
    + apply horner_linear; [easy|]. apply (horner_step _ 0 _ poly). intros. ring.
    + intros t. apply (derivative_eq _ _ _ _ _ (derivable_pt_lim_plus _ _ _ _ _
        (derivable_pt_lim_const c t)
        (derivable_pt_lim_mult _ _ _ _ _ (derivable_pt_lim_id t) (slope t)))).
      * intros. now rewrite split.
      * unfold id. ring.
Qed.

Lemma horner_order u : horner u -> (forall t, u t = 0) \/
  exists k r, horner r /\ r 0 <> 0 /\ forall t, u t = t ^ k * r t.
Proof.
  induction 1 as [u zero|u c v poly IH split]; [now left|].
  destruct (Req_dec c 0) as [->|?].
  - destruct IH as [zero|(k & r & ? & ? & order)].
    + left. intros. rewrite split, zero. ring.
    + right. exists (S k), r. repeat split; auto. intros. rewrite split, order.
      simpl. ring.
  - right. exists O, u. split; [now right with c v|]. split; [rewrite split; lra|].
    intros. ring.
Qed.

Lemma horner_near u : horner u -> u 0 <> 0 -> exists rho, 0 < rho /\
  forall t, Rabs t < rho -> Rabs (u 0) / 2 < Rabs (u t) < 2 * Rabs (u 0).
Proof.
  intros (u' & _ & slope)%horner_derivative ?%Rabs_pos_lt.
  destruct (derivable_continuous_pt u 0 (exist _ _ (slope 0)) (Rabs (u 0) / 2))
    as (rho & ? & close); [lra|].
  exists rho. split; [easy|]. intros t ?. destruct (Req_dec 0 t) as [<-|?]; [lra|].
  assert (Rabs (u t - u 0) < Rabs (u 0) / 2).
  { apply (close t). split; [easy|]. simpl. unfold R_dist. now rewrite Rminus_0_r. }
  pose proof (Rabs_triang_inv2 (u t) (u 0)) as ?%abs_le_iff. lra.
Qed.

Lemma horner_lojasiewicz u u' : horner u -> (forall t, derivable_pt_lim u t (u' t)) ->
  exists rho K beta, 0 < rho /\ 0 < K /\ 0 < beta < 1 /\
    forall t, Rabs t < rho -> u 0 < u t -> Rpower (u t - u 0) beta <= K * Rabs (u' t).
Proof.
  intros poly slope.
  destruct (horner_order _ (horner_linear 1 u poly _ (horner_const (- u 0))))
    as [flat|([|k] & r & poly_r & ? & order)].
  { exists 1, 1, (1 / 2). repeat split; try lra. intros t _ ?.
    specialize (flat t). lra. }
  { specialize (order 0). lra. }
  (* u' = t^k w, where w does not vanish at 0 either. *)
  destruct (horner_derivative r poly_r) as (r' & poly_r' & slope_r).
  pose proof (pos_INR k). pose (w t := (INR k + 1) * r t + t * r' t).
  assert (factored : forall t, u' t = t ^ k * w t).
  { intros t. apply (uniqueness_limite _ _ _ _ (slope t)).
    apply (derivative_eq _ _ _ _ _ (derivable_pt_lim_plus _ _ _ _ _
      (derivable_pt_lim_const (u 0) t)
      (derivable_pt_lim_mult _ _ _ _ _ (derivable_pt_lim_pow t (S k)) (slope_r t)))).
    - intros t'. specialize (order t'). unfold plus_fct, mult_fct, fct_cte. lra.
    - rewrite S_INR. unfold w. simpl. ring. }
  assert (w 0 <> 0) by (unfold w; nra).
  destruct (horner_near r) as (rho & ? & near_r); [easy..|].
  destruct (horner_near w) as (rho' & ? & near_w); [|easy|].
  { apply horner_linear; [easy|]. apply (horner_step _ 0 _ poly_r'). intros. ring. }
  assert (0 < Rabs (w 0) /\ 0 < Rabs (r 0)) as [? ?] by auto using Rabs_pos_lt.
  pose (beta := (INR k + 1 / 2) / (INR k + 1)).
  assert (beta * (INR k + 1) = INR k + 1 / 2) by (unfold beta; field; lra).
  assert (0 < beta < 1) by nra.
  pose (A := Rpower (2 * Rabs (r 0)) beta). assert (0 < A) by apply exp_pos.
  pose (K := 2 * A / Rabs (w 0)).
  assert (K * Rabs (w 0) = 2 * A) by (unfold K; field; lra).
  exists (Rmin 1 (Rmin rho rho')), K, beta. split; [auto using Rmin_pos, Rlt_0_1|].
  split; [nra|]. split; [easy|].
  intros t [? [?%near_r ?%near_w]%Rmin_Rgt]%Rmin_Rgt higher.
  assert (0 < Rabs t) by (apply Rabs_pos_lt; intros ->; lra).
  assert (0 < Rabs t ^ k /\ 0 < Rabs t ^ S k) as [? ?] by auto using pow_lt.
  apply Rle_trans with (Rpower (Rabs t ^ S k * (2 * Rabs (r 0))) beta).
  - apply Rle_Rpower_l; [lra|]. split; [lra|]. specialize (order t).
    pose proof (Rle_abs (t ^ S k * r t)) as size.
    rewrite Rabs_mult, <- RPow_abs in size. nra.
  - rewrite <- Rpower_mult_distr, factored, Rabs_mult, <- RPow_abs by lra. fold A.
    assert (Rpower (Rabs t ^ S k) beta <= Rabs t ^ k).
    { rewrite <- !Rpower_pow, Rpower_mult, S_INR by easy. apply Rlt_le, exp_increasing.
      assert (ln (Rabs t) < 0) by (rewrite <- ln_1; now apply ln_increasing). nra. }
    assert (A <= K * Rabs (w t)) by nra. nra.
Qed.

Theorem one_variable q g (p : unit -> R) : polynomial [tt] q ->
  (forall x, has_gradient [tt] q x (g x)) ->
  lojasiewicz_at [tt] (fun _ => True) q (fun x => \sum_(e in [tt]) g x e ^ 2) p.
Proof.
  intros poly slope. pose (line t := along p (fun _ => 1) t).
  destruct (horner_lojasiewicz (fun t => q (line t)) (fun t => g (line t) tt * 1 + 0))
    as (rho & K & beta & ? & ? & ? & steep).
  - clear slope. induction poly as [c|e _|a b _ IH _ IH'|]; [apply horner_const | ..].
    + now apply (horner_step _ (p e) _ (horner_const 1)).
    + apply (horner_ext _ _ (horner_linear 1 _ IH _ IH')). intros. ring.
    + now apply horner_mult.
  - intros t. exact (gradient_along [tt] q p _ t _ (slope _)).
  - exists rho, K, beta. do 3 (split; [easy|]). intros x _ close.
    specialize (steep (x tt - p tt) (close tt (in_eq _ _))).
    replace (line (x tt - p tt)) with x in steep
      by (extensionality e; destruct e; unfold line, along; ring).
    unfold line in steep. rewrite along_0, <- sqrt_Rsqr_abs in steep.
    now replace (sum _ _) with (Rsqr (g x tt * 1 + 0)) by (unfold Rsqr; simpl; ring).
Qed.
