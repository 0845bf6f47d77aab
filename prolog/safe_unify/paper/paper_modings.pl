:- module(safe_unify_paper_modings,
          [ tidy_program/2,             % +Clauses, ?Moding
            tidy_query/2,               % +Query, +Moding
            nicely_moded_program/2,     % +Clauses, ?Moding
            nicely_moded_query/2,       % +Query, +Moding
            well_moded_program/2,       % +Clauses, ?Moding
            well_moded_query/2,         % +Query, +Moding
            well_3_moded_program/2,     % +Clauses, ?Moding3
            well_3_moded_query/2,       % +Query, +Moding3
            weakly_linear_heads/2,      % +Clauses, ?Moding3
            weakly_tidy_program/3,      % +Clauses, ?Moding3, ?Moding
            moding_violation/2,         % +Claim, -Violation
            occur_check_free/3,         % +Clauses, +Query, -Proof
            valid_occur_check_proof/3   % +Clauses, +Query, +Proof
          ]).
:- set_module(base(system)).
:- autoload(library(apply)).
:- autoload(library(error)).
:- autoload(library(lists)).
:- autoload(library(ordsets)).
:- autoload(library(pairs)).
:- use_module(paper_core).

/** <module> Conditions on moded programs, and the proofs that they give

Clauses is a list of `Head :- Body` and facts. A moding is a list with one term for each
predicate that they define, whose arguments are `+` or `-`; a 3-moding may also use `?`.

    ?- tidy_program([same(X,X)], [same(+,Mode)]).
    Mode = (-) ;
    false.

A moding may be in any order. What it leaves unbound is enumerated, each solution once, with
unnamed predicates in standard order. Predicates without clauses count as all-input, but for
=/2, which counts as the clause `Z = Z`: it takes any one mode that fits, unless the moding
names it.

Malformed clauses and modings raise instantiation, type and domain errors. A search that takes
too long raises `resource_error(safe_unify_search_budget)`.
They must never bind anything but the moding or the result.
*/

%!  tidy_program(+Clauses, ?Moding) is nondet.
%!  tidy_query(+Query, +Moding) is semidet.
%
%   No variable is twice an output of a body or an input of its head, and the goals can be
%   ordered so that each output comes before its uses as an input.

tidy_program(Clauses, Moding) :- holds(tidy_program(Clauses, Moding)).
tidy_query(Query, Moding) :- holds(tidy_query(Query, Moding)).

%!  nicely_moded_program(+Clauses, ?Moding) is nondet.
%!  nicely_moded_query(+Query, +Moding) is semidet.
%
%   Each variable in an output of a body is new there: it is no input of the head, and occurs
%   in no earlier goal and nowhere else in its own.

nicely_moded_program(Clauses, Moding) :- holds(nicely_moded_program(Clauses, Moding)).
nicely_moded_query(Query, Moding) :- holds(nicely_moded_query(Query, Moding)).

%!  well_moded_program(+Clauses, ?Moding) is nondet.
%!  well_moded_query(+Query, +Moding) is semidet.
%
%   Each variable in an input of a goal, or in an output of the head, comes from an input of
%   the head or an output of an earlier goal.

well_moded_program(Clauses, Moding) :- holds(well_moded_program(Clauses, Moding)).
well_moded_query(Query, Moding) :- holds(well_moded_query(Query, Moding)).

%!  well_3_moded_program(+Clauses, ?Moding3) is nondet.
%!  well_3_moded_query(+Query, +Moding3) is semidet.
%
%   Well-moded, if the neutral positions are left out.

well_3_moded_program(Clauses, Moding3) :- holds(well_3_moded_program(Clauses, Moding3)).
well_3_moded_query(Query, Moding3) :- holds(well_3_moded_query(Query, Moding3)).

%!  weakly_linear_heads(+Clauses, ?Moding3) is nondet.
%
%   Each variable that repeats in a head occurs in one of its inputs.

weakly_linear_heads(Clauses, Moding3) :- holds(weakly_linear_heads(Clauses, Moding3)).

%!  weakly_tidy_program(+Clauses, ?Moding3, ?Moding) is nondet.
%
%   Tidy under Moding, once the variables in the inputs of each head under Moding3 are ground.

weakly_tidy_program(Clauses, Moding3, Moding) :-
    holds(weakly_tidy_program(Clauses, Moding3, Moding)).

claim(tidy_program(P, M),            question([M], tidy, program(P))).
claim(tidy_query(Q, M),              question([M], tidy, query(Q))).
claim(nicely_moded_program(P, M),    question([M], nicely_moded, program(P))).
claim(nicely_moded_query(Q, M),      question([M], nicely_moded, query(Q))).
claim(well_moded_program(P, M),      question([M], well_moded, program(P))).
claim(well_moded_query(Q, M),        question([M], well_moded, query(Q))).
claim(well_3_moded_program(P, M),    question([M], well_3_moded, program(P))).
claim(well_3_moded_query(Q, M),      question([M], well_3_moded, query(Q))).
claim(weakly_linear_heads(P, M),     question([M], weakly_linear, program(P))).
claim(weakly_tidy_program(P, M3, M), question([M3, M], weakly_tidy, program(P))).

claim_question(Claim, Question) :-
    must_be(callable, Claim),
    (   claim(Claim, Question)
    ->  forall(arg(_, Claim, Argument), must_be_finite(Argument))
    ;   domain_error(moding_claim, Claim)
    ).

holds(Claim) :-
    claim_question(Claim, Question),
    Question = question(Modings, _, Subject),
    name_all_predicates(Subject, Modings),
    term_variables(Modings, Modes),
    core_solution(Question, Modes).

name_all_predicates(query(Query), _) :-
    must_be(nonvar, Query).
name_all_predicates(program(Clauses), Modings) :-
    ask_core(predicates(Clauses), Found),
    sort(Found, Predicates),
    maplist(complete_moding(Predicates), Modings).

% Gives the predicates that Moding does not name to its unbound items and its open tail.
% The core rejects what then is no moding.
complete_moding(Predicates, Moding) :-
    named_predicates(Moding, Named0),
    sort(Named0, Named),
    ord_subtract(Predicates, Named, Unnamed),
    fill_moding(Moding, Unnamed, Moding).

named_predicates(Moding, Named) :-
    (   nonvar(Moding),
        Moding = [Item|Items]
    ->  (   callable(Item)
        ->  mode_predicate(Item, Predicate),
            Named = [Predicate|Rest]
        ;   Named = Rest
        ),
        named_predicates(Items, Rest)
    ;   Named = []
    ).

fill_moding(Items, Unnamed, Moding) :-
    (   var(Items)
    ->  maplist(mode_predicate, Items0, Unnamed),
        Items = Items0
    ;   Items = [Item|Rest]
    ->  (   nonvar(Item)
        ->  Left = Unnamed
        ;   Unnamed = [Predicate|Left]
        ->  mode_predicate(Item, Predicate)
        ;   domain_error(moding, Moding)
        ),
        fill_moding(Rest, Left, Moding)
    ;   true
    ).

mode_predicate(Mode, Name/Arity) :-
    (   compound(Mode)
    ->  compound_name_arity(Mode, Name, Arity)
    ;   functor(Mode, Name, Arity)
    ).

%!  moding_violation(+Claim, -Violation) is nondet.
%
%   Enumerates the reasons why Claim, a call of one of the predicates above with ground
%   modings, fails. Violation is violation(Clause, Variable, Rule), with the caller's own
%   clause (or query) and variable. Rule is one of `head_not_input_linear`,
%   `body_not_output_linear`, `head_input_is_body_output`, `cyclic_flow`,
%   `input_not_after_output`, `undefined_body_input`, `undefined_head_output` and
%   `head_not_weakly_linear`. Fails if Claim holds.

moding_violation(Claim, Violation) :-
    claim_question(Claim, Question),
    term_variables(Question, Variables),
    ask_core(violations(Variables, Question), Variables-Violations),
    member(Violation, Violations).

%!  occur_check_free(+Clauses, +Query, -Proof) is semidet.
%
%   Running Query against Clauses needs no occur-check, by the strongest result that applies.
%   Proof is proof(Result, Strength, Rules):
%
%     - Result is tidy(Moding), well_3_moded(Moding3) or weakly_tidy(Moding3, Moding). The
%       modings cover the predicates that Query can reach, and =/2 if they call it.
%     - Strength is `strong` if all unifications are NSTO, and `weak` if they are WNSTO.
%     - Rules is `any` for every selection rule, or `prolog` for Prolog's and for those that
%       select only goals whose inputs under Moding3 are ground.
%
%   A proof depends only on which variables each argument has, and how often: any ground
%   argument stands for all ground ones. Clauses must be all the clauses of their predicates,
%   after term and goal expansion. Cut, disjunction, if-then-else, negation and the built-ins
%   listed in docs/theory.md are understood. Any other goal within reach, or an attributed
%   variable in Query, leaves no proof.

occur_check_free(Clauses, Query, Proof) :-
    must_be(nonvar, Query),
    ask_core(prove(Clauses, Query), proof(Result0, Strength, Rules)),
    runs_as_written(Query, Result0),
    Result0 =.. [Name|Modings0],
    maplist(standard_order, Modings0, Modings),
    Result =.. [Name|Modings],
    Proof = proof(Result, Strength, Rules).

standard_order(Moding0, Moding) :-
    map_list_to_pairs(mode_predicate, Moding0, Pairs0),
    keysort(Pairs0, Pairs),
    pairs_values(Pairs, Moding).

% No goal can wake, and Prolog accepts the clauses of each predicate in the proof: it would
% keep its own definition of an ISO built-in. That of =/2 is part of every proof.
runs_as_written(Query, Result) :-
    term_attvars(Query, []),
    arg(1, Result, Moding),
    \+ ( member(Mode, Moding),
         mode_predicate(Mode, Name/Arity),
         Name/Arity \== (=)/2,
         current_predicate(system:Name/Arity),
         functor(Head, Name, Arity),
         predicate_property(system:Head, iso)
       ).

%!  valid_occur_check_proof(+Clauses, +Query, +Proof) is semidet.
%
%   Proof, in the form that occur_check_free/3 gives, holds for Clauses and Query. Applies the
%   definitions and does not search.

valid_occur_check_proof(Clauses, Query, Proof) :-
    must_be(nonvar, Query),
    ask_core(verify(Clauses, Query, Proof), _),
    Proof = proof(Result, _, _),
    runs_as_written(Query, Result).
