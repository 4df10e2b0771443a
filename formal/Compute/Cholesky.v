(** * A program that bounds a Hessian's eigenvalues from below

    Let Q be symmetric, with no entry between two rows of W, and known on the free
    entries only to lie between [below] and [above]. If each entry is within η of
    that of κLLᵀ, for any L, then no eigenvalue is below −η times Q's size.

    L is Q's Cholesky factor, roughly. It has a small block for each row of W, one
    for H, and a block that couples H to each row. The hint has the first two. The
    third is too large to write down, so it is computed here. Nothing is proved of
    that computation, since any L will do. *)

From NMF Require Export Compute.Integers Certificates.Forms.

Record hint := Hint {
  kappa : bigZ;
  eta : bigZ;
  rows_of_W : list table;  (** at [i] and [k], the row of L for [W i k], in its block *)
  rows_of_H : list table;  (** the same at [k] and [j], for [H k j] *)
  inverses : list table;   (** of each block of W, times 2^[bits]/κ *)
  bits : bigZ }.

(** ** Scalar products form a positive semidefinite matrix *)

Definition real_product a b := real (scalar_product a b).

Lemma product_padded N : forall a b, (length a <= N)%nat ->
  real_product a b = \sum_(t < N) real (nth t a 0%bigZ) * real (nth t b 0%bigZ).
Proof.
  assert (beyond : forall t, real (nth t nil 0%bigZ) = 0) by now intros [|t].
  induction N as [|N IH]; intros [|u a] b short; [easy | simpl in short; lia | |].
  - symmetry. apply sum_zero. intros t _. rewrite beyond. ring.
  - destruct b as [|v b]; [symmetry; apply sum_zero; intros t _; rewrite beyond; ring|].
    cbn [seq sum]. rewrite <- seq_shift, sum_map. cbn [nth].
    rewrite <- IH by (simpl in short; lia). unfold real_product. cbn [scalar_product]. now reals.
Qed.

Lemma product_sym a b : real_product a b = real_product b a.
Proof. rewrite !(product_padded (length a + length b)) by lia. under. ring. Qed.

Lemma product_nil b : real_product nil b = 0.
Proof. reflexivity. Qed.

Lemma products_nonneg {I} (E : list I) (v : I -> list bigZ) y :
  0 <= form E (fun e f => real_product (v e) (v f)) y.
Proof.
  assert (exists N, forall e, In e E -> (length (v e) <= N)%nat) as [N short].
  { induction E as [|e E [N IH]]; [now exists O|].
    exists (length (v e) + N)%nat. intros f [<-|?%IH]; lia. }
  rewrite (form_ext _ _ _ _ (fun e f member _ => product_padded N _ (v f) (short e member))).
  rewrite (form_gram E (seq 0 N) (fun t e => real (nth t (v e) 0%bigZ))).
  under. apply pow2_ge_0.
Qed.

(** The scalar product of two vectors that are cut into blocks. *)
Fixpoint block_product (a b : table) : bigZ :=
  match a, b with
  | u :: a, v :: b => (scalar_product u v + block_product a b)%bigZ
  | _, _ => 0%bigZ
  end.

Lemma real_block_product {I} (E : list I) a b :
  real (block_product (map a E) (map b E)) = \sum_(i in E) real_product (a i) (b i).
Proof.
  induction E as [|e E IH]; [apply real_0|].
  cbn [map block_product sum]. reals. now rewrite IH.
Qed.

(** Each pair is tested in one order only. *)
Fixpoint all_pairs {T} (test : T -> T -> bool) (l : list T) : bool :=
  match l with nil => true | a :: rest => forallb (test a) l && all_pairs test rest end.

Lemma all_pairs_spec {T} test (l : list T) a b :
  all_pairs test l = true -> In a l -> In b l -> test a b = true \/ test b a = true.
Proof.
  induction l as [|first rest IH]; [easy|]. intros [row others]%andb_prop.
  rewrite forallb_forall in row. intros has_a has_b.
  destruct has_a as [<-|?]; [auto|]. destruct has_b as [<-|?]; auto with datatypes.
Qed.

Section Program.
  Variables (s : shape) (free : entry -> bool) (below above : entry -> integer_point) (h : hint).
  Local Notation n := (rows s).
  Local Notation m := (cols s).
  Local Notation r := (rank s).

  Definition free_in_row i := filter free (map (W i) (seq 0 r)).
  Definition free_in_H := filter free (flat_map (fun k => map (H k) (seq 0 m)) (seq 0 r)).

  Definition own_row e : list bigZ :=
    match e with
    | W i k => nth k (nth i (rows_of_W h) nil) nil
    | H k j => nth j (nth k (rows_of_H h) nil) nil
    end.

  (** The part of L's row for an entry of H that lies under the block of row [i]. *)
  Definition coupling i : entry -> list bigZ :=
    let (block, inverse) := (map below (free_in_row i), nth i (inverses h) nil) in
    let solved f := let column := map (fun row => row f) block in
      map (fun row => BigZ.shiftr (scalar_product row column) (bits h)) inverse in
    let all := memo r (fun k => memo m (fun j => if free (H k j) then solved (H k j) else nil)) in
    fun f => match f with H k j => all k j | W _ _ => nil end.

  Definition matches e : entry -> bigZ -> bool :=
    let (low, high) := (below e, above e) in
    fun f product => let p := (kappa h * product)%bigZ in
      ((high f - p <=? eta h) && (p - low f <=? eta h))%bigZ.

  Definition row_matches of_H (coupled : entry -> list bigZ) i : bool :=
    let of_row := free_in_row i in
    forallb (fun e => let (test, row) := (matches e, own_row e) in
      forallb (fun f => test f (scalar_product row (own_row f))) of_row
      && forallb (fun f => test f (scalar_product row (coupled f))) of_H)%bool of_row.

  Definition corner_matches of_H (coupled : list (entry -> list bigZ)) : bool :=
    all_pairs
      (fun a => let test := matches (fst a) in
                fun b => test (fst b) (block_product (snd a) (snd b)))
      (map (fun f => (f, own_row f :: map (fun part => part f) coupled)) of_H).

  Definition is_factor : bool :=
    let (of_H, coupled) := (free_in_H, memo n coupling) in
    (0 <=? kappa h)%bigZ && (0 <=? eta h)%bigZ
    && forallb (fun i => row_matches of_H (coupled i) i) (seq 0 n)
    && corner_matches of_H (map coupled (seq 0 n)).

  (** ** LLᵀ *)

  Let E := filter free (entries s).
  Let under_row i e :=
    match e with W i' _ => if (i =? i')%nat then own_row e else nil | _ => coupling i e end.
  Let under_H e := match e with W _ _ => nil | _ => own_row e end.
  Let LLt e f := real_product (under_H e) (under_H f)
                 + \sum_(i < n) real_product (under_row i e) (under_row i f).

  Lemma LLt_sym e f : LLt e f = LLt f e.
  Proof. unfold LLt. f_equal; [|under]; apply product_sym. Qed.

  Lemma LLt_nonneg y : 0 <= form E LLt y.
  Proof.
    unfold LLt. rewrite form_plus, form_sum.
    apply Rplus_le_le_0_compat; [|under]; apply products_nonneg.
  Qed.

  Lemma LLt_of_W i k f : (i < n)%nat ->
    LLt (W i k) f = real_product (own_row (W i k)) (under_row i f).
  Proof.
    intros. unfold LLt. cbn [under_H]. rewrite product_nil, Rplus_0_l, (sum_only n _ i); [|easy|].
    - cbn [under_row]. now rewrite Nat.eqb_refl.
    - intros i' _ other%Nat.eqb_neq. cbn [under_row]. now rewrite other.
  Qed.

  Lemma in_row i k : In (W i k) E -> (i < n)%nat /\ In (W i k) (free_in_row i).
  Proof.
    intros [[? ?%in_range]%in_entries ?]%filter_In. split; [easy|].
    apply filter_In. auto using in_map.
  Qed.

  Lemma in_corner k j : In (H k j) E -> In (H k j) free_in_H.
  Proof.
    intros [[?%in_range ?%in_range]%in_entries ?]%filter_In. apply filter_In.
    split; [|easy]. apply in_flat_map. eauto using in_map.
  Qed.

  (** ** Soundness *)

  Variable Q : entry -> entry -> R.
  Hypothesis symmetric : forall e f, In e E -> In f E -> Q e f = Q f e.
  Hypothesis rows_apart : forall i k i' l, i <> i' -> Q (W i k) (W i' l) = 0.
  Hypothesis enclosed : forall e f, In e E -> In f E ->
    real (below e f) <= Q e f <= real (above e f).
  Hypothesis accepted : is_factor = true.

  Let close e f := Rabs (real (kappa h) * LLt e f - Q e f) <= real (eta h).

  Lemma close_sym e f : In e E -> In f E -> close f e -> close e f.
  Proof. intros ? ?. unfold close. now rewrite LLt_sym, symmetric. Qed.

  Lemma matches_close e f p : In e E -> In f E ->
    matches e f p = true -> LLt e f = real p -> close e f.
  Proof.
    intros has_e has_f [high%real_le low%real_le]%andb_prop equal.
    destruct (enclosed e f has_e has_f). revert high low. reals. intros.
    apply Rabs_le. rewrite equal. lra.
  Qed.

  Lemma accepted_parts :
    0 <= real (kappa h) /\ 0 <= real (eta h) /\
    (forall i, In i (seq 0 n) -> row_matches free_in_H (coupling i) i = true) /\
    corner_matches free_in_H (map coupling (seq 0 n)) = true.
  Proof.
    revert accepted. unfold is_factor. rewrite memo_is_nothing, !Bool.andb_true_iff, forallb_forall.
    now intros [[[?%real_nonneg ?%real_nonneg] ?] ?].
  Qed.

  Lemma close_in_row i k f : In (W i k) E -> In f E -> close (W i k) f.
  Proof.
    intros has_e has_f. destruct (in_row i k has_e) as [bound member].
    destruct accepted_parts as (_ & ? & all_rows & _).
    pose proof (all_rows i (proj2 (in_range _ _) bound)) as row.
    unfold row_matches in row. rewrite forallb_forall in row.
    apply row, andb_prop in member as [own coupled]. rewrite forallb_forall in own, coupled.
    destruct f as [i' l|l j]; [destruct (Nat.eq_dec i i') as [<-|other]|].
    - eapply matches_close; [easy..| now apply own, in_row |].
      rewrite LLt_of_W by easy. cbn [under_row]. now rewrite Nat.eqb_refl.
    - unfold close. rewrite LLt_of_W, rows_apart by easy. cbn [under_row].
      apply Nat.eqb_neq in other as ->. rewrite product_sym, product_nil. apply Rabs_le. lra.
    - eapply matches_close; [easy..| now apply coupled, in_corner | now apply LLt_of_W].
  Qed.

  Lemma close_everywhere e f : In e E -> In f E -> close e f.
  Proof.
    intros has_e has_f. destruct e as [i k|k j]; [now apply close_in_row|].
    destruct f as [i l|l j']; [now apply close_sym, close_in_row|].
    destruct accepted_parts as (_ & _ & _ & corner).
    eapply all_pairs_spec in corner as [test|test];
      [| | apply in_map, in_corner, has_e | apply in_map, in_corner, has_f];
      [|apply close_sym; [assumption..|]].
    all: cbn [fst snd block_product] in test; rewrite !map_map in test.
    all: eapply matches_close; [assumption..| exact test |].
    all: now rewrite real_add, real_block_product.
  Qed.

  Theorem eigenvalues_above y : - (INR (length E) * real (eta h)) * dot E y y <= form E Q y.
  Proof.
    assert (bound : form E (fun e f => real (kappa h) * LLt e f - Q e f) y
                    <= INR (length E) * real (eta h) * dot E y y).
    { apply gershgorin; [intros; now rewrite LLt_sym, symmetric|].
      intros e ?. rewrite <- sum_const. under. now apply close_everywhere. }
    rewrite form_minus, form_scale in bound.
    destruct accepted_parts as [? _]. pose proof (LLt_nonneg y). nra.
  Qed.
End Program.
