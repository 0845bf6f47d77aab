:- module(safe_unify_witness,
          [ find_witnesses/5            % +Program, +Entries, +Sites, +Steps, -Witnesses
          ]).
:- set_module(base(system)).
:- use_module(library(apply)).
:- use_module(library(assoc), [gen_assoc/3, get_assoc/3, list_to_assoc/2]).
:- use_module(library(lists), [member/2, nth1/3, same_length/2]).
:- use_module(library(occurs), [contains_var/2, occurrences_of_var/3, sub_term/2]).
:- use_module(library(pairs), [pairs_keys_values/3]).
:- use_module(library(solution_sequences), [limit/2]).
:- use_module(library(terms), [mapargs/3]).
:- use_module(pure_builtins, [call_pure/1]).
:- use_module('../source/source_program', [program_clause/4, written_name/2]).
:- use_module(witness_code, [forget_code/0]).
:- use_module(witness_run).

/** <module> Queries on which a kept check really fires

Three sources of candidates are tried in turn, the most natural first: the terms that the file
holds as facts, inputs that drive the program into a cycle of its own making, and inputs with
variables shared on purpose. A candidate counts only when it fits an entry and an exact run of it
builds its first cyclic term at the site.
*/

:- thread_local witness/2.              % Site, Query

%!  find_witnesses(+Program, +Entries, +Sites, +Steps, -Witnesses) is det.
%
%   Witnesses has `At-Query` for each kept site of Sites (see located_sites/4) for which a query
%   was found in about Steps steps of interpretation.

find_witnesses(Program, Entries, Sites, Steps, Witnesses) :-
    findall(At-Root, ( member(Site, Sites), kept_site(Site, At, Root) ), Pairs),
    list_to_assoc(Pairs, Kept),
    findall(Head, ( member(_:Head, Entries), callable_by_name(Head) ), Heads0),
    partition(compound, Heads0, WithArguments, Without),
    trie_new(Tried),
    Hunt = hunt(Program, Kept, Tried),
    Share is Steps // 4,
    current_prolog_flag(occurs_check, Flag),
    setup_call_cleanup(
        set_prolog_flag(occurs_check, false),
        ( samples(Program, Samples),
          stage(WithArguments, Share, Hunt, try_samples(Samples)),
          stage(WithArguments, Share, Hunt, deepen(as_found, 0)),
          include(leads_to_open_site(Kept), WithArguments, Roots),
          stage(Roots, Share, Hunt, deepen(shared, 0)),
          stage(Without, Share, Hunt, try_samples([])),
          findall(At-Query, witness(At, Query), Witnesses)
        ),
        ( set_prolog_flag(occurs_check, Flag),
          retractall(witness(_, _)),
          forget_code
        )).

kept_site(Site, At, Root) :-
    site{verdict:kept(_), at:At, chain:Chain} :< Site,
    ( Chain = [Root|_] -> true ; Root = none ).

callable_by_name(Head) :-
    functor(Head, Name, Arity),
    Name \== '<directive>',
    written_name(Name/Arity, Name/Arity).

open_site(Kept, At, Root) :-
    gen_assoc(At, Kept, Root),
    \+ witness(At, _).

leads_to_open_site(Kept, Head) :-
    once(open_site(Kept, _, Head)).

% Each entry gets an equal part of what the earlier ones left, but enough to be of use.
stage([], _, _, _).
stage([Head|Heads], Steps, Hunt, Method) :-
    Hunt = hunt(_, Kept, _),
    (   Steps > 0,
        open_site(Kept, _, _)
    ->  length([Head|Heads], Count),
        Part is min(Steps, max(500, Steps // Count)),
        Fuel = fuel(Part),
        catch(call(Method, Head, Hunt, Fuel), out_of_fuel, true),
        arg(1, Fuel, Unused),
        Left is Steps - max(1, Part - Unused),
        stage(Heads, Left, Hunt, Method)
    ;   true
    ).

% The larger arguments of facts are often the program's own test data.
samples(Program, Samples) :-
    findall(Sample,
            limit(50, ( gen_assoc(Key, Program.predicates, _),
                        program_clause(Program, Key, _, clause((Fact :- true), _, _, _)),
                        compound(Fact),
                        arg(_, Fact, Sample),
                        once(( sub_term(Leaf, Sample), atomic(Leaf) ; nested(3, Sample) )),
                        nested(2, Sample)
                      )),
            Samples).

nested(0, _) :- !.
nested(Depth, Term) :-
    compound(Term),
    Below is Depth - 1,
    arg(_, Term, Argument),
    nested(Below, Argument),
    !.

try_samples(Samples, Head, Hunt, Fuel) :-
    (   atom(Head)
    ->  arg(1, Fuel, Steps),
        confirm(Hunt, Head, Head, Steps, Fuel)
    ;   Head =.. [Name|Kinds],
        forall(( member(Sample, Samples),
                 nth1(Index, Kinds, Kind),
                 Kind \== fresh,
                 same_length(Kinds, Arguments),
                 nth1(Index, Arguments, Sample),
                 Query =.. [Name|Arguments]
               ),
               propose(Hunt, Head, Query, Fuel))
    ).

deepen(Style, Guesses, Head, Hunt, Fuel) :-
    Hunt = hunt(Program, Kept, _),
    Head =.. [Name|Kinds],
    same_length(Kinds, Arguments),
    Query =.. [Name|Arguments],
    pairs_keys_values(Pairs, Kinds, Arguments),
    include(of_kind([ground, linear, any]), Pairs, Inputs),
    include(of_kind([any]), Pairs, Shareable),
    (   explore(search(Program, Kept, Fuel), Program.module:Query, Inputs, Guesses,
                at_site(Style, Hunt, Head, Query, Shareable, Fuel)),
        open_site(Kept, _, _)
    ->  More is Guesses + 1,
        deepen(Style, More, Head, Hunt, Fuel)
    ;   true
    ).

of_kind(Kinds, Kind-_) :-
    memberchk(Kind, Kinds).

at_site(Style, Hunt, Head, Query, Shareable, Fuel, Site, Goal) :-
    Site = at(_, _, _),
    \+ witness(Site, _),
    share_variables(Style, Shareable, Goal),
    \+ \+ solves_cyclically(Goal),
    (   propose(Hunt, Head, Query, Fuel)
    ;   % The way to that solution may need more of the input.
        once(solves_cyclically(Goal)),
        mapargs(if_finite, Query, Finite),
        propose(Hunt, Head, Finite, Fuel)
    ),
    witness(Site, _).

solves_cyclically(Goal) :-
    catch(limit(8, call_pure(Goal)), abandon, fail),
    \+ acyclic_term(Goal).

if_finite(Term, Finite) :-
    ( acyclic_term(Term) -> Finite = Term ; true ).

share_variables(as_found, _, _).
share_variables(shared, Shareable, Goal) :-
    term_variables(Goal, InGoal),
    findall(Index, limit(6, ( nth1(Index, InGoal, Variable), contains_var(Variable, Shareable) )),
            Indices),
    maplist(variable_at(InGoal), Indices, Variables),
    (   true
    ;   member(Shape, [same, wrapped, listed]),
        member(A, Variables),
        member(B, Variables),
        A \== B,
        shape(Shape, B, A)
    ).

variable_at(Variables, Index, Variable) :-
    nth1(Index, Variables, Variable).

shape(same, Variable, Variable).
shape(wrapped, Variable, f(Variable)).
shape(listed, Variable, [a|Variable]).

propose(Hunt, Head, Found, Fuel) :-
    Hunt = hunt(_, _, Tried),
    copy_term(Found, Copy),
    fit_entry(Head, Copy, Query),
    (   trie_insert(Tried, Query)
    ->  confirm(Hunt, Head, Query, 1000, Fuel)
    ;   true
    ).

% Query is as close to Found as the entry Head allows.
fit_entry(Head, Found, Query) :-
    Head =.. [Name|Kinds],
    Found =.. [Name|Arguments0],
    foldl(ground_argument, Kinds, Arguments0, 0, _),
    maplist(unless_fresh, Kinds, Arguments0, Arguments1),
    maplist(unless_nonlinear(Arguments1), Kinds, Arguments1, Arguments),
    Query =.. [Name|Arguments].

ground_argument(Kind, Argument, Count0, Count) :-
    (   Kind == ground
    ->  close_lists(Argument),
        term_variables(Argument, Variables),
        foldl(constant, Variables, Count0, Count)
    ;   Count = Count0
    ).

close_lists(Term) :-
    (   compound(Term)
    ->  ( Term = [_|Tail], var(Tail) -> Tail = [] ; true ),
        compound_name_arguments(Term, _, Arguments),
        maplist(close_lists, Arguments)
    ;   true
    ).

constant(Constant, Count, Next) :-
    (   Count < 26
    ->  Code is 0'a + Count,
        char_code(Constant, Code)
    ;   atom_concat(c, Count, Constant)
    ),
    Next is Count + 1.

unless_fresh(Kind, Argument, Fitted) :-
    ( Kind == fresh -> true ; Fitted = Argument ).

unless_nonlinear(All, Kind, Argument, Fitted) :-
    (   Kind == linear,
        term_variables(Argument, Variables),
        member(Variable, Variables),
        \+ occurrences_of_var(Variable, All, 1)
    ->  true
    ;   Fitted = Argument
    ).

confirm(Hunt, Head, Query, Steps, Fuel) :-
    (   exact_run(Hunt, Query, Steps, Fuel, cycle(Site, Answered)),
        Hunt = hunt(_, Kept, _),
        get_assoc(Site, Kept, _),
        \+ witness(Site, _)
    ->  Head =.. [_|Kinds],
        foldl(simplify(Hunt, cycle(Site, Answered)), Kinds, 1-Query, _-Simplest),
        (   Answered == true
        ->  assertz(witness(Site, (Simplest, fail)))
        ;   assertz(witness(Site, Simplest))
        )
    ;   true
    ).

% Leaves out an argument that plays no part.
simplify(Hunt, Outcome, Kind, Index-Query0, Next-Query) :-
    Next is Index + 1,
    (   Kind \== ground,
        Query0 =.. [Name|Arguments0],
        foldl(all_but(Index), Arguments0, Arguments, 1, _),
        Simpler =.. [Name|Arguments],
        exact_run(Hunt, Simpler, 100, fuel(100), Outcome)
    ->  Query = Simpler
    ;   Query = Query0
    ).

all_but(Omitted, Argument, Kept, Index, Next) :-
    ( Index == Omitted -> true ; Kept = Argument ),
    Next is Index + 1.

exact_run(hunt(Program, Kept, _), Query, Steps, Fuel, Outcome) :-
    arg(1, Fuel, Available),
    ( Available > 0 -> true ; throw(out_of_fuel) ),
    Own = fuel(Steps),
    findall(Found, first_cycle(search(Program, Kept, Own), Program.module:Query, Found), Outcomes),
    arg(1, Own, Unused),
    Left is Available - (Steps - Unused),
    nb_setarg(1, Fuel, Left),
    Outcomes = [Outcome].
