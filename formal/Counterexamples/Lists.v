(** * The stationary points of (1 − ab)²

    Section 2.1 lists them on the orthant, and for C = 1 and C = 4. These are the
    true lists. The point (1, 0) is in each printed first-order list, and in none
    of these. *)

From NMF Require Export Counterexamples.Scalar.

Local Notation hyperbola a b := (0 <= a /\ 0 <= b /\ a * b = 1).

Lemma hyperbola_kkt a b : hyperbola a b -> kkt example 0 (at_point a b).
Proof. intros (? & ? & product). apply scalar_kkt. simpl. rewrite product. lra. Qed.

Lemma diagonal_kkt a : 0 <= a -> kkt example (2 * (a * a - 1) * a) (at_point a a).
Proof. intros. apply scalar_kkt. simpl. lra. Qed.

Lemma kkt_cases c a b : kkt example c (at_point a b) ->
  hyperbola a b \/ 0 <= a /\ a = b.
Proof. intros first%scalar_first_order; simpl in *; tauto || lra. Qed.

Lemma example_curvature a b d : curvature example (at_point a b) d
  = 2 * (d.1 * b + a * d.2) ^ 2 + 4 * (a * b - 1) * (d.1 * d.2).
Proof. apply (scalar_curvature 1). Qed.

Lemma hyperbola_curvature a b d : a * b = 1 -> 0 <= curvature example (at_point a b) d.
Proof.
  intros product. rewrite example_curvature, product.
  pose proof (pow2_ge_0 (d.1 * b + a * d.2)). lra.
Qed.

Lemma example_sum a b : sum (coords example) (at_point a b) = a + b.
Proof. simpl. ring. Qed.

(** ** The orthant *)

Lemma orthant_first a b :
  first_order example (at_point a b) <-> a = 0 /\ b = 0 \/ hyperbola a b.
Proof.
  split.
  - intros first.
    destruct (kkt_cases 0 a b first) as [?|[[positive|?] <-]]; [auto| |lra].
    apply scalar_kkt in first as [(_ & equal & _) _]. specialize (equal positive).
    simpl in equal. right. nra.
  - intros [[-> ->]|?]; [apply scalar_kkt; simpl; lra | now apply hyperbola_kkt].
Qed.

Lemma orthant_second a b : second_order example (at_point a b) <-> hyperbola a b.
Proof.
  split.
  - intros [[[-> ->]|?]%orthant_first second]; [exfalso | easy].
    enough (0 <= curvature example (at_point 0 0) (fun _ => 1)) as curved
      by (rewrite example_curvature in curved; lra).
    apply second. refine (proj2 (both_entries _) _). simpl. lra.
  - split; [now apply hyperbola_kkt | intros; now apply hyperbola_curvature].
Qed.

(** ** A simplex *)

Lemma simplex_first C a b : 0 <= C ->
  (exists c, s_first_order example C c (at_point a b)) <->
  a = C / 2 /\ b = C / 2 \/ a + b = C /\ hyperbola a b.
Proof.
  intros. unfold s_first_order. rewrite example_sum. split.
  - intros (c & ? & [?|?]%kkt_cases); [auto | lra].
  - intros [[-> ->]|[? ?]]; eexists; (split; [lra|]);
      [apply diagonal_kkt; lra | now apply hyperbola_kkt].
Qed.

Lemma roots_for_4 a b : a + b = 4 /\ hyperbola a b <->
  a = 2 - sqrt 3 /\ b = 2 + sqrt 3 \/ a = 2 + sqrt 3 /\ b = 2 - sqrt 3.
Proof.
  assert (sqrt 3 ^ 2 = 3) by (apply pow2_sqrt; lra). pose proof (sqrt_pos 3). split.
  - intros (? & _ & _ & ?).
    assert ((a - 2 + sqrt 3) * (a - 2 - sqrt 3) = 0) as [?|?]%Rmult_integral by nra; lra.
  - intros [[-> ->]|[-> ->]]; nra.
Qed.

Lemma first_for_1 a b :
  (exists c, s_first_order example 1 c (at_point a b)) <-> a = 1 / 2 /\ b = 1 / 2.
Proof. rewrite simplex_first by lra. split; [intros [?|?]; nra | auto]. Qed.

Lemma second_for_1 a b :
  (exists c, s_second_order example 1 c (at_point a b)) <-> a = 1 / 2 /\ b = 1 / 2.
Proof.
  split; [intros (c & ? & _); apply first_for_1; eauto|].
  intros middle. destruct (proj2 (first_for_1 a b) middle) as [c ?], middle as [-> ->].
  exists c. split; [easy|]. intros d _ level. simpl in level.
  rewrite example_curvature. nra.
Qed.

Lemma first_for_4 a b : (exists c, s_first_order example 4 c (at_point a b)) <->
  a = 2 /\ b = 2 \/
  a = 2 - sqrt 3 /\ b = 2 + sqrt 3 \/ a = 2 + sqrt 3 /\ b = 2 - sqrt 3.
Proof.
  rewrite simplex_first, roots_for_4 by lra. now replace (4 / 2) with 2 by lra.
Qed.

Lemma second_for_4 a b : (exists c, s_second_order example 4 c (at_point a b)) <->
  a = 2 - sqrt 3 /\ b = 2 + sqrt 3 \/ a = 2 + sqrt 3 /\ b = 2 - sqrt 3.
Proof.
  split.
  - intros (c & first & second).
    destruct (proj1 (first_for_4 a b) (ex_intro _ c first)) as [[-> ->]|?];
      [exfalso | easy].
    enough (0 <= curvature example (at_point 2 2) (at_point 1 (-1))) as curved
      by (rewrite example_curvature in curved; simpl in curved; lra).
    apply second; [|simpl; lra]. apply support_in_cone; [apply first|].
    refine (proj2 (both_entries _) _). simpl. lra.
  - intros [? ?]%roots_for_4. exists 0. split; [|intros; now apply hyperbola_curvature].
    split; [now rewrite example_sum | now apply hyperbola_kkt].
Qed.

(** ** The printed first-order lists *)

Lemma printed_orthant_list : ~ forall a b, first_order example (at_point a b) <->
  0 <= a /\ 0 <= b /\ (b = 0 \/ a = 0 \/ a * b = 1).
Proof.
  intros printed. specialize (printed 1 0). rewrite orthant_first in printed. lra.
Qed.

Lemma printed_list_for_1 :
  ~ forall a b, (exists c, s_first_order example 1 c (at_point a b)) <->
      In (a, b) [(0, 1); (1, 0); (1 / 2, 1 / 2)].
Proof.
  intros printed. enough (1 = 1 / 2 /\ 0 = 1 / 2) by lra.
  apply first_for_1, printed. simpl. auto.
Qed.

Lemma printed_list_for_4 :
  ~ forall a b, (exists c, s_first_order example 4 c (at_point a b)) <->
      In (a, b) [(0, 1); (1, 0); (2, 2);
                 (2 - sqrt 3, 2 + sqrt 3); (2 + sqrt 3, 2 - sqrt 3)].
Proof.
  intros printed. destruct (proj2 (printed 1 0)) as (c & mass & _); [simpl; auto|].
  rewrite example_sum in mass. lra.
Qed.

Definition printed_lists :=
  conj printed_orthant_list (conj printed_list_for_1 printed_list_for_4).

Definition true_lists a b :=
  conj (orthant_first a b) (conj (orthant_second a b)
    (conj (first_for_1 a b) (conj (second_for_1 a b)
      (conj (first_for_4 a b) (second_for_4 a b))))).
