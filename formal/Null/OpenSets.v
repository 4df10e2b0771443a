(** * An open set of starts is not null

    So [null_set_of_starts] says something, and an open set of bad starts refutes
    a claim of measure zero. The proof gives the boxes weights, which lets it
    take one coordinate at a time. *)

From Coq Require Import ClassicalEpsilon.
From NMF Require Export Null.Covers.

(** ** One dimension *)

(** 1 on the open interval, and 0 elsewhere. *)
Definition indicator low high t : R :=
  if Rlt_dec low t then if Rlt_dec t high then 1 else 0 else 0.

(** The length of the part of the interval below [t]. *)
Definition below low high t := Rmax 0 (Rmin t high - low).

Ltac interval_lra :=
  unfold indicator, below, Rmax, Rmin in *;
  repeat destruct Rlt_dec; repeat destruct Rle_dec; lra.

Lemma below_grows (low high : nat -> R) t N : exists h, 0 < h /\
  forall b s s', (b < N)%nat -> t - h <= s <= s' -> s' <= t + h ->
    indicator (low b) (high b) t * (s' - s)
    <= below (low b) (high b) s' - below (low b) (high b) s.
Proof.
  induction N as [|N (h & ? & earlier)]; [exists 1; split; [lra | easy]|].
  assert (exists h', 0 < h' <= h /\
    (low N < t < high N -> low N <= t - h' /\ t + h' <= high N))
    as (h' & ? & fits).
  { destruct (classic (low N < t < high N)); [|exists h; lra].
    exists (Rmin h (Rmin (t - low N) (high N - t))). interval_lra. }
  exists h'. split; [easy|]. intros b s s' range ? ?.
  assert (b < N \/ b = N)%nat as [?| ->] by lia; [apply earlier; easy || lra|].
  clear earlier. interval_lra.
Qed.

(** If intervals cover each point of a segment with weight [c], then their
    weighted length is at least [c] times its length. *)
Lemma segment_cover (w low high : nat -> R) start side c :
  0 <= side -> (forall b, 0 <= w b) -> (forall b, low b <= high b) ->
  (forall t, start <= t <= start + side ->
    exists N, c <= \sum_(b < N) w b * indicator (low b) (high b) t) ->
  exists N, c * side <= \sum_(b < N) w b * (high b - low b).
Proof.
  intros ? weights ordered covered.
  set (mass s b := w b * below (low b) (high b) s).
  set (reached s := s <= start + side /\
    exists N, c * (s - start) <= \sum_(b < N) mass s b).
  enough (reached (start + side)) as (_ & N & long).
  { exists N. replace side with (start + side - start) by ring.
    apply (Rle_trans _ _ _ long), sum_le. intros b _. specialize (ordered b).
    apply Rmult_le_compat_l; [easy | interval_lra]. }
  assert (first : reached start) by (split; [|exists O; simpl]; lra).
  destruct (completeness reached) as (t & upper & least);
    [exists (start + side); now intros s [? _] | eauto |].
  assert (range : start <= t <= start + side).
  { split; [now apply upper | apply least; now intros s [? _]]. }
  (* The intervals that hold the supremum t carry us past it. *)
  destruct (covered t range) as [N heavy].
  destruct (below_grows low high t N) as (h & ? & grows).
  assert (exists s, reached s /\ t - h <= s) as (s & before & ?).
  { apply NNPP. intros none. enough (t <= t - h) by lra.
    apply least. intros s ?. apply Rnot_lt_le. intros ?%Rlt_le. eauto. }
  pose proof (upper s before). destruct before as (_ & N' & so_far).
  set (s' := Rmin (t + h) (start + side)).
  assert (s <= s' <= t + h) by (unfold s'; interval_lra).
  enough (further : reached s').
  { pose proof (upper s' further).
    now replace (start + side) with s' by (unfold s' in *; interval_lra). }
  split; [apply Rmin_r|]. exists (N + N')%nat.
  assert (old : \sum_(b < N') mass s b <= \sum_(b < N + N') mass s b).
  { apply sum_longer; [|lia]. intros b. apply Rmult_le_pos; [easy | apply Rmax_l]. }
  enough (gain : c * (s' - s) <= \sum_(b < N + N') (mass s' b - mass s b)).
  { rewrite <- sum_minus in gain. unfold mass in *. lra. }
  apply Rle_trans with (\sum_(b < N) (mass s' b - mass s b)).
  - eapply Rle_trans; [apply Rmult_le_compat_r, heavy; lra|].
    rewrite sum_mult_r. apply sum_le. intros b index%in_range.
    specialize (grows b s s' index ltac:(lra) ltac:(lra)).
    specialize (weights b). unfold mass. nra.
  - apply sum_longer; [|lia]. intros b. unfold mass.
    rewrite <- Rmult_minus_distr_l. apply Rmult_le_pos; [easy|].
    clearbody s'. interval_lra.
Qed.

(** ** Any dimension *)
Section Boxes.
  Context {I : Type}.
  Implicit Types (l : list I) (a u : I -> R).

  Lemma product_nonneg l a : (forall e, 0 <= a e) -> 0 <= product l a.
  Proof. induction l; simpl; auto using Rmult_le_pos with real. Qed.

  Lemma product_ext l a a' :
    (forall e, In e l -> a e = a' e) -> product l a = product l a'.
  Proof. induction l; intros; simpl; f_equal; auto with datatypes. Qed.

  (** [u] with [t] in place of its entry [e]. *)
  Definition update u e t : I -> R :=
    fun j => if decide (j = e) then t else u j.

  Lemma update_same u e t : update u e t e = t.
  Proof. unfold update. now destruct decide. Qed.

  Lemma update_other l u e t j : ~ In e l -> In j l -> update u e t j = u j.
  Proof. unfold update. destruct decide; congruence. Qed.

  Lemma cube_cover (low high : nat -> I -> R) (start : I -> R) side l :
    0 <= side -> (forall b e, low b e <= high b e) -> NoDup l ->
    forall (w : nat -> R) c, (forall b, 0 <= w b) ->
    (forall u, (forall e, In e l -> start e <= u e <= start e + side) ->
      exists N, c <= \sum_(b < N)
        w b * product l (fun e => indicator (low b e) (high b e) (u e))) ->
    exists N, c * side ^ length l
      <= \sum_(b < N) w b * product l (fun e => high b e - low b e).
  Proof.
    intros nonneg ordered. induction 1 as [|e l fresh _ IH];
      intros w c weights covered.
    { simpl. rewrite Rmult_1_r. now apply (covered start). }
    destruct (segment_cover
      (fun b => w b * product l (fun j => high b j - low b j))
      (fun b => low b e) (fun b => high b e) (start e) side (c * side ^ length l))
      as [N long]; trivial.
    - intros b. apply Rmult_le_pos, product_nonneg; [easy|].
      intros j. specialize (ordered b j). lra.
    - (* The slice at t is a cube of one dimension fewer. *)
      intros t range.
      destruct (IH (fun b => w b * indicator (low b e) (high b e) t) c)
        as [N slice].
      + intros b. apply Rmult_le_pos; [easy | interval_lra].
      + intros u inside. destruct (covered (update u e t)) as [N heavy].
        { intros j [<-|?]; [now rewrite update_same|].
          rewrite (update_other l); auto. }
        exists N. apply (Rle_trans _ _ _ heavy). right. under.
        simpl. rewrite update_same, Rmult_assoc. do 2 f_equal.
        apply product_ext. intros. now rewrite (update_other l).
      + exists N. apply (Rle_trans _ _ _ slice). right. under. ring.
    - exists N. simpl. rewrite (Rmult_comm side), <- Rmult_assoc.
      apply (Rle_trans _ _ _ long). right. under. ring.
  Qed.

  (** A closed box lies in an open one of nearly the same volume. *)
  Lemma widen l a extra : (forall e, 0 <= a e) -> 0 < extra ->
    exists h, 0 < h /\ product l (fun e => a e + h) <= product l a + extra.
  Proof.
    intros nonneg positive.
    assert (exists K, 0 <= K /\ forall h, 0 < h <= 1 ->
      product l (fun e => a e + h) <= product l a + K * h) as (K & _ & linear).
    { induction l as [|e l (K & ? & IH)]; simpl; [exists 0; split; intros; lra|].
      pose proof (nonneg e). pose proof (product_nonneg l a nonneg).
      exists (a e * K + K + product l a). split; [nra|].
      intros h range. specialize (IH h range).
      assert (K * h * h <= K * h) by (assert (0 <= K * h); nra). nra. }
    destruct (small_factor K extra positive) as (h & range & ?).
    exists h. specialize (linear h range). lra.
  Qed.

  (** Closed boxes that cover a cube have at least its volume. *)
  Theorem cube_volume (corner sides : nat -> I -> R) (start : I -> R)
      side l volume :
    0 <= side -> NoDup l -> (forall b e, 0 <= sides b e) ->
    (forall N, \sum_(b < N) product l (sides b) <= volume) ->
    (forall u, (forall e, In e l -> start e <= u e <= start e + side) ->
      exists b, forall e, In e l -> corner b e <= u e <= corner b e + sides b e) ->
    side ^ length l <= volume.
  Proof.
    intros nonneg distinct proper total covered.
    apply le_epsilon. intros extra positive.
    destruct (choice _ (fun b => widen l (sides b) _ (proper b)
      (half_positive extra (S b) positive))) as [h wider].
    destruct (cube_cover (fun b e => corner b e - h b / 2)
      (fun b e => corner b e + sides b e + h b / 2) start side l nonneg)
      with (w := fun _ : nat => 1) (c := 1) as [N large]; auto with real.
    - intros b e. specialize (proper b e). specialize (wider b). lra.
    - intros u [b here]%covered. exists (S b).
      rewrite sum_S, (product_ext l _ (fun _ => 1)), product_const, pow1.
      + enough (0 <= \sum_(b < b) 1 * product l (fun e => indicator
          (corner b e - h b / 2) (corner b e + sides b e + h b / 2) (u e))) by lra.
        under. rewrite Rmult_1_l. apply product_nonneg. intros. interval_lra.
      + intros e ?%here. specialize (wider b). interval_lra.
    - rewrite Rmult_1_l in large. apply (Rle_trans _ _ _ large).
      eapply Rle_trans;
        [|apply Rplus_le_compat; [apply (total N) | now apply (halves_le N)]].
      rewrite sum_plus. apply sum_le. intros b _.
      eapply Rle_trans; [right | apply wider].
      rewrite Rmult_1_l. apply product_ext. intros. lra.
  Qed.

  Theorem open_set_not_null (E : list I) S :
    NoDup E -> open_set_of_starts E S -> ~ null_set_of_starts E S.
  Proof.
    intros distinct (p & rho & [_ total] & positive & radius & holds) null.
    destruct distinct as [|first l fresh distinct]; simpl in total; [lra|].
    pose proof (pos_INR (length l)).
    destruct (small_factor (INR (length l) + 1) (Rmin rho (p first)))
      as (side & [wide _] & [? ?]%Rmin_Rgt); [auto using Rmin_pos with datatypes|].
    pose proof (pow_lt side (length l) wide).
    destruct (null (side ^ length l / 2))
      as (corner & sides & proper & small & covered); [lra|].
    enough (side ^ length l <= side ^ length l / 2) by lra.
    apply (cube_volume corner sides p); auto with real.
    (* Complete a point of the cube to a point of the simplex. *)
    intros u inside. set (x := update u first (1 - sum l u)).
    assert (head : x first = 1 - sum l u) by apply update_same.
    assert (rest : forall e, In e l -> x e = u e) by eauto using update_other.
    assert (sum l p <= sum l u <= sum l p + INR (length l) * side).
    { rewrite <- sum_const, sum_plus. split; apply sum_le, inside. }
    assert (member : simplex (first :: l) x).
    { split; [|simpl; rewrite (sum_ext _ _ _ rest); lra].
      intros e [<-|later]; [lra|]. rewrite rest by easy.
      specialize (inside e later). specialize (positive e (or_intror later)). lra. }
    destruct (covered x member) as [b here].
    - apply holds; [easy|]. intros e [<-|later]; [abs_lra|].
      rewrite rest by easy. specialize (inside e later). abs_lra.
    - exists b. intros e later. rewrite <- rest; auto.
  Qed.
End Boxes.

Corollary whole_simplex_not_null {I} (E : list I) :
  NoDup E -> E <> [] -> ~ null_set_of_starts E (fun _ => True).
Proof.
  intros distinct inhabited. apply (open_set_not_null E _ distinct).
  assert (0 < INR (length E)) by (apply lt_0_INR; destruct E; simpl; easy || lia).
  assert (0 < / INR (length E)) by now apply Rinv_0_lt_compat.
  exists (fun _ => / INR (length E)), 1. repeat split; try easy; [| |lra].
  - intros e _. lra.
  - rewrite sum_const. field. lra.
Qed.
