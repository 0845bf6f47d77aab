:- module(test_typed_proofs, []).
:- use_module(library(plunit)).
:- use_module(library(random)).
:- use_module(library(when), []).
:- use_module(library(safe_unify)).
:- use_module('../../prolog/safe_unify/fast/describe', [describe_loaded/2]).
:- use_module('../../prolog/safe_unify/fast/planner', [program_sites/4]).
:- use_module('../support/scratch_support').

/** <module> Proofs from types, alone and with the paper's conditions

`TYPED_CASES` sets the number of random programs.
*/

kept(File, Entry, Count) :-
    occur_check_sites(File, Sites, [entry(Entry)]),
    aggregate_all(count, member(site(_, _, kept(_)), Sites), Count).

kept_in_text(Text, Entry, Count) :-
    with_files(['p.pl'-Text], kept(p, Entry, Count)).

trap(File, Entry) :-
    project_path('tests/cases/traps/types.pl', File),
    read_file_to_terms(File, Clauses, []),
    member((Head :- _), Clauses),
    functor(Head, Name, 1),
    sub_atom(Name, 0, _, _, trap_),
    Entry =.. [Name, fresh].

proved(top, "top :- freeze(L, sum(L, 0, _)), count(3, L).
             count(0, []).
             count(N, [N|L]) :- N > 0, M is N-1, count(M, L).
             sum([], S, S).
             sum([X|L], A, S) :- B is A+X, freeze(L, sum(L, B, S)).").
proved(p(fresh), "p(f(Out)) :- when(ground(X), Out = g(_)), X = a.").
proved(p(ground), "p(Keys) :- maplist(entry(V), Keys, Env), member(_-V, Env), member(_-t(V0, V0), Env).
                   entry(V, K, K-V).").
proved(top, "top :- twice(T), twice(U), wrap(T, U), wrap([T], [U]).
             twice(p(X, X)).
             wrap(X, X).").

% Each entry is followed by a call of it that meets a cycle.
unproved(p(fresh), "p(X) :- freeze(X, q(X)).  q(p(Y, Y)).", ( p(X), X = p(Z, f(Z)) )).
unproved(p(fresh, fresh), "p(X, T) :- when(ground(f(X)), q(T)).  q(p(Y, Y)).",
         ( p(X, T), T = p(Z, f(Z)), X = a )).
unproved(p, "p :- freeze(X, q(X)), throw(ball(X)).  q(p(Y, Y)).",
         catch(p, ball(X), X = p(Z, f(Z)))).
unproved(p(any), "p(T) :- q(T).  q(p(Y, Y)).", p(p(Z, f(Z)))).
unproved(p, "p :- X = Y, when(?=(X, f(Y)), true).", p).
unproved(p, ":- dynamic when/2.  when(_, _) :- X = f(X).  p :- when(nonvar(_), true).", p).

answers(Goal, Count) :-
    call_with_inference_limit(aggregate_all(count, Goal, Count), 10000, _).

new_module(Clauses, Module) :-
    gensym(typed_program_, Module),
    forall(member(Clause, Clauses), assertz(Module:Clause)),
    setof(Module:Name/Arity,
          Head^Body^( member((Head :- Body), Clauses), functor(Head, Name, Arity) ),
          Predicates),
    compile_predicates(Predicates).

% Proofs are those of all sites.
has_proof(OnCycle, Entry, Proofs) :-
    program_sites(describe_loaded, [Entry], OnCycle, Sites),
    \+ memberchk(site(_, _, _, kept(_), _), Sites),
    findall(Proof, member(site(_, _, _, safe(Proof), _), Sites), Proofs).

kind_of(Proofs, Kind) :-
    (   member(Kind, [paper(_), bounded]),
        memberchk(Kind, Proofs)
    ->  true
    ;   Kind = other
    ).

% A predicate calls those after it, and the library's recursions. First may hide from the analysis
% which variables are apart.
random_program([(top :- First, Body)|Clauses]) :-
    Variables = [X, Y, Z, _, _],
    random_member(First, [true, ( findall(g(A, A, B, B), true, [T]), T = g(X, Y, Z, _) )]),
    random_between(1, 4, Length),
    random_body(Length, [p, q], Variables, Body),
    maplist(random_clause, [p-[q], p-[q], q-[]], Clauses).

random_clause(Name-Callees, (Head :- Body)) :-
    length(Variables, 4),
    maplist(random_term(Variables), [A, B]),
    Head =.. [Name, A, B],
    random_between(0, 2, Length),
    random_body(Length, Callees, Variables, Body).

random_body(0, _, _, Body) => Body = true.
random_body(Length, Callees, Variables, Body) =>
    Body = (Goal, Rest),
    random_goal(Callees, Variables, Goal),
    Shorter is Length - 1,
    random_body(Shorter, Callees, Variables, Rest).

random_goal(Callees, Variables, Goal) :-
    maplist(random_term(Variables), [A, B]),
    random_member(X, Variables),
    random_member(Name, [=|Callees]),
    Call =.. [Name, A, B],
    Closure =.. [Name, A],
    random_member(Goal,
                  [ Call, Call, Call, Call, X = a, call(Closure, B), maplist(Closure, [B, X]),
                    maplist(Name, [A], X), freeze(X, Call), freeze(X, Call), \+ Call, A \= B,
                    when(( nonvar(X) ; ground(A) ), Call), ( var(X) -> Call ; X = B ),
                    member(A, [X, B]), append([A], B, X), length([A|X], 2), functor(X, g, 2),
                    copy_term(A, B), findall(A, Call, [X]), arg(_, g(A, B), X),
                    msort([A], X), catch(( Call, throw(ball(A)) ), ball(X), true), g(A, B) =.. [_|X]
                  ]).

random_term(Variables, Term) :-
    random_member(X, Variables),
    random_member(Y, Variables),
    random_member(Term, [X, X, X, X, _, a, f(X), g(X, Y), g(X, f(Y)), [X|Y], [X]]).

% Some programs call length/2 on what is no list.
outcome(Flag, Goal, Outcome) :-
    setup_call_cleanup(set_prolog_flag(occurs_check, Flag),
                       catch(answers(Goal, Outcome), Ball, error_name(Ball, Outcome)),
                       set_prolog_flag(occurs_check, false)).

error_name(error(Formal, _), Name) => functor(Formal, Name, _).
error_name(_, Name) => Name = ball.

random_case(Seed, Verdict) :-
    set_random(seed(Seed)),
    random_program(Clauses),
    new_module(Clauses, Module),
    outcome(error, Module:top, Raising),
    (   has_proof(error, Module:top, Proofs)
    ->  ( Raising == occurs_check -> Verdict = wrong(Seed) ; kind_of(Proofs, Verdict) )
    ;   Raising \== occurs_check
    ->  Verdict = open
    ;   has_proof(fail, Module:top, _),
        outcome(true, Module:top, Checked),
        outcome(false, Module:top, Plain),
        Checked \=@= Plain
    ->  Verdict = wrong(Seed)
    ;   Verdict = cyclic
    ).

:- begin_tests(typed_proofs).

test(watched_literals, Kept == 0) :-
    project_path('tests/cases/watched_literals.pl', File),
    kept(File, satisfiable(ground), Kept).

test(proved, [forall(proved(Entry, Text)), true(Kept == 0)]) :-
    kept_in_text(Text, Entry, Kept).

test(keys_of_an_environment, Verdicts == [kept(may_share(['V'])), safe(bounded)]) :-
    with_files(['p.pl'-"p(N) :- names(N, _, E), find(K, V, E), find(K, fn(V, _), E), has(K, E).
                        names(0, _, []).
                        names(s(N), M, [name(M)-fn(A, A)|E]) :- names(N, M, E).
                        find(K, V, [K-V|_]).
                        find(K, V, [_|E]) :- find(K, V, E).
                        has(K, [Key-_|E]) :- ( K = Key ; has(K, E) )."],
               occur_check_sites(p, Sites, [entry(p(ground))])),
    findall(Verdict, ( member(site(_:Line, _, Verdict), Sites), Line > 3 ), Verdicts).

test(only_the_traps_keep_checks, Kept == 0) :-
    project_path('tests/cases/traps/types.pl', File),
    kept(File, same_keys_of_a_bounded_type(fresh), Kept).

test(traps, [forall(trap(File, Entry)), true(Kept > 0)]) :-
    kept(File, Entry, Kept).

test(unproved, [forall(unproved(Entry, Text, Call)), true(Kept > 0)]) :-
    gensym(typed_text_, Module),
    setup_call_cleanup(open_string(Text, In), load_files(Module:Module, [stream(In)]), close(In)),
    assertion(outcome(error, Module:Call, occurs_check)),
    kept_in_text(Text, Entry, Kept).

test(random_programs, Wrong == []) :-
    ( getenv('TYPED_CASES', Given) -> atom_number(Given, Cases) ; Cases = 600 ),
    findall(Verdict, ( between(1, Cases, Seed), random_case(Seed, Verdict) ), Verdicts),
    forall(member(Kind, [paper(_), bounded, cyclic]),
           ( aggregate_all(count, member(Kind, Verdicts), Count),
             assertion(Count > Cases / 200) )),
    findall(Seed, member(wrong(Seed), Verdicts), Wrong).

:- end_tests(typed_proofs).
