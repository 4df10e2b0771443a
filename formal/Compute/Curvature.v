(** * A program that proves F convex in a box

    V is A/D. The box's corners are over E = D·[finer], and μ is over E². The
    units are integers, and 0 for an entry that is not free. *)

From NMF Require Export Compute.Hessian Compute.Cholesky Certificates.Box.

Definition same_entry e f : bool :=
  match e, f with
  | W a b, W a' b' | H a b, H a' b' => (a =? a')%nat && (b =? b')%nat
  | _, _ => false
  end.

Lemma same_entry_spec e f : Bool.reflect (e = f) (same_entry e f).
Proof.
  apply Bool.iff_reflect.
  destruct e, f; simpl; rewrite ?Bool.andb_true_iff, ?Nat.eqb_eq; intuition congruence.
Qed.

Lemma form_identity E c y : NoDup E ->
  form E (fun e f => if same_entry e f then c else 0) y = c * dot E y y.
Proof.
  intros. unfold form, dot. rewrite sum_mult_l. apply sum_ext. intros e ?.
  rewrite (sum_single E _ e); [|easy..|intros f _ ?];
    [destruct (same_entry_spec e e) | destruct (same_entry_spec e f)]; congruence || ring.
Qed.

Lemma sum_filter {I} (E : list I) keep a :
  (forall e, keep e = false -> a e = 0) -> sum E a = sum (filter keep E) a.
Proof.
  intros zero. induction E as [|e E IH]; [easy|]. simpl.
  destruct (keep e) eqn:kept; simpl; rewrite IH, ?(zero e kept); ring.
Qed.

Section Program.
  Variables (s : shape) (D : bigZ) (A : integer_matrix) (finer : bigZ).
  Variables (lower upper units : integer_point) (mu : bigZ) (h : hint).

  Definition is_free e : bool := negb (units e =? 0)%bigZ.
  Local Notation free := (filter is_free (entries s)).

  (** The Hessian at a corner, in the units, less [shift] times the identity. *)
  Definition shifted shift corner : entry -> integer_point :=
    let hessian := cleared_hessian s (D * square finer) A corner in
    fun e => let (row, unit) := (hessian e, units e) in
      fun f => let scaled := (unit * units f * row f)%bigZ in
        if same_entry e f then (scaled - shift)%bigZ else scaled.

  Definition is_convex : bool :=
    let shift := (mu + of_nat (length free) * eta h)%bigZ in
    is_factor s is_free (shifted shift lower) (shifted shift upper) h.

  Variables (V : matrix) (low high : point).
  Let E := (D * finer)%bigZ.
  Let u e := real (units e).
  Hypothesis A_is_V : forall i j, real (A i j) = real D * V i j.
  Hypothesis lower_is_low : forall e, real (lower e) = real E * low e.
  Hypothesis upper_is_high : forall e, real (upper e) = real E * high e.
  Hypothesis low_nonneg : nonnegative (entries s) low.
  Hypothesis units_nonneg : nonnegative (entries s) u.

  Let Q shift x e f :=
    real E ^ 2 * (u e * u f * d2F s V x e f) - if same_entry e f then shift else 0.

  Lemma real_shifted shift corner x e f : (forall e, real (corner e) = real E * x e) ->
    real (shifted shift corner e f) = Q (real shift) x e f.
  Proof.
    intros scaled. unfold shifted, Q, u. destruct same_entry; reals.
    all: rewrite (real_hessian s corner E x scaled A D V A_is_V); [|unfold E; reals]; ring.
  Qed.

  Lemma form_on_free shift x y : (forall e, u e = 0 -> y e = 0) ->
    dot free y y = dot (entries s) y y /\
    form free (Q shift x) y
    = real E ^ 2 * form (entries s) (d2F s V x) (fun e => u e * y e) - shift * dot free y y.
  Proof.
    intros support.
    assert (zero : forall e, is_free e = false -> y e = 0).
    { now intros e ?%Bool.negb_false_iff%real_eq%support. }
    split; [symmetry; apply sum_filter; intros e ->%zero; ring|].
    unfold Q. rewrite form_minus, form_scale, form_identity by apply NoDup_filter, NoDup_entries.
    do 2 f_equal. unfold form. rewrite (sum_filter (entries s) is_free).
    - under. rewrite (sum_filter (entries s) is_free); [under | intros f ->%zero]; ring.
    - intros e ->%zero. under. ring.
  Qed.

  Theorem is_convex_is_sound x y :
    is_convex = true -> in_box (entries s) low high x -> (forall e, u e = 0 -> y e = 0) ->
    real mu * dot (entries s) y y
    <= real E ^ 2 * form (entries s) (d2F s V x) (fun e => u e * y e).
  Proof.
    unfold is_convex. set (shift := (mu + _)%bigZ). intros accepted inside support.
    apply (eigenvalues_above _ _ _ _ _ (Q (real shift) x)) with (y := y) in accepted.
    - destruct (form_on_free (real shift) x y support) as [<- equal].
      revert accepted. rewrite equal. unfold shift. reals. lra.
    - intros e f [? _]%filter_In [? _]%filter_In. unfold Q.
      replace (d2F s V x f e) with (d2F s V x e f)
        by now apply (hess_symmetric _ (nmf_polynomial s V)).
      destruct (same_entry_spec e f), (same_entry_spec f e); congruence || ring.
    - intros i k i' l other. unfold Q. cbn [d2F]. rewrite delta_other by easy.
      destruct (same_entry_spec (W i k) (W i' l)); congruence || ring.
    - intros e f [? _]%filter_In [? _]%filter_In.
      rewrite (real_shifted _ lower low), (real_shifted _ upper high) by easy.
      split; apply Rplus_le_compat_r, Rmult_le_compat_l, Rmult_le_compat_l;
        auto using pow2_ge_0, Rmult_le_pos; now apply (hessian_in_box s V low high).
  Qed.
End Program.
