:- module(safe_unify_witness,
          [ find_witnesses/6            % +Program, +Entries, +Sites, +Steps, +Budget, -Witnesses
          ]).
:- set_module(base(system)).
:- use_module(library(apply)).
:- use_module(library(assoc), [gen_assoc/3, get_assoc/3, list_to_assoc/2]).
:- use_module(library(lists), [member/2, nth1/3, same_length/2]).
:- use_module(library(occurs), [contains_var/2, occurrences_of_var/3, sub_term/2]).
:- use_module(library(pairs), [pairs_keys_values/3]).
:- use_module(library(solution_sequences), [call_nth/2, limit/2]).
:- use_module(library(terms), [mapargs/3]).
:- use_module(pure_builtins, [call_pure/1]).
:- use_module('../source/source_program', [program_clause/4, written_name/2]).
:- use_module(budget, [has_time/1, note_exhausted/2]).
:- use_module(sites, [reported_unit/2]).
:- use_module(witness_code, [forget_code/0]).
:- use_module(witness_run).

/** <module> Queries on which a kept check really fires

Four sources of candidates are tried in turn, the most natural first: the program's own goals, the
terms that it holds as facts, inputs that drive it into a cycle of its own making, and inputs with
variables shared on purpose. A candidate must never count unless it fits an entry and an exact run
of it builds its first cyclic term at the site.
*/

:- thread_local witness/2.              % Site, Entry-Query

%!  find_witnesses(+Program, +Entries, +Sites, +Steps, +Budget, -Witnesses) is det.
%
%   Witnesses has `At-(Entry-Query)` for each kept site of Sites (see located_sites/4) for which a
%   query was found in about Steps steps of interpretation. Entry is one of Entries, or
%   `Module:(:- Goal)` for a directive. Query runs in the module of Entry.

find_witnesses(Program, Entries, Sites, Steps, Budget, Witnesses) :-
    findall(At-Root, ( member(Site, Sites), kept_site(Site, At, Root) ), Pairs),
    list_to_assoc(Pairs, Kept),
    include(callable_by_name, Entries, Named),
    partition(has_arguments, Named, WithArguments, Without),
    findall(Directive, entry_directive(Program, Entries, Directive), Own, Without),
    trie_new(Tried),
    Hunt = hunt(Program, Kept, Tried),
    Share = fuel(Quarter, Budget),
    Quarter is Steps // 4,
    current_prolog_flag(occurs_check, Flag),
    setup_call_cleanup(
        set_prolog_flag(occurs_check, false),
        ( samples(Program, Samples),
          Cut = cut(false),
          stage(Own, Share, Hunt, try_own_goal, Cut),
          stage(WithArguments, Share, Hunt, try_samples(Samples), Cut),
          stage(WithArguments, Share, Hunt, deepen(as_found, 0), Cut),
          include(leads_to_open_site(Kept), WithArguments, Roots),
          stage(Roots, Share, Hunt, deepen(shared, 0), Cut),
          (   Cut == cut(true), open_site(Kept, _, _), has_time(Budget)
          ->  note_exhausted(Budget, witness_steps)
          ;   true
          ),
          findall(At-Found, witness(At, Found), Witnesses)
        ),
        ( set_prolog_flag(occurs_check, Flag),
          retractall(witness(_, _)),
          forget_code
        )).

kept_site(Site, At, Root) :-
    site{verdict:kept(_), at:At, chain:Chain} :< Site,
    At = at(Module:_, _, _),
    (   Chain = [First|_]
    ->  ( First = _:_ -> Root = First ; Root = Module:First )
    ;   Root = none
    ).

callable_by_name(_:Head) :-
    functor(Head, Name, Arity),
    Name \== '<directive>',
    written_name(Name/Arity, Name/Arity).

has_arguments(_:Head) :-
    compound(Head).

entry_directive(Program, Entries, Module:(:- Goal)) :-
    reported_unit(Program, Unit),
    Module = Unit.module,
    memberchk(Module:'<directive>', Entries),
    program_clause(Unit, '<directive>'/0, _, clause((_ :- Goal), _, _, _)).

open_site(Kept, At, Root) :-
    gen_assoc(At, Kept, Root),
    \+ witness(At, _).

leads_to_open_site(Kept, Head) :-
    once(open_site(Kept, _, Head)).

% Each entry gets an equal part of what the earlier ones left, but enough to be of use.
stage([], _, _, _, _).
stage([Entry|Entries], fuel(Steps, Budget), Hunt, Method, Cut) :-
    Hunt = hunt(_, Kept, _),
    (   \+ open_site(Kept, _, _)
    ->  true
    ;   Steps > 0,
        has_time(Budget)
    ->  length([Entry|Entries], Count),
        Part is min(Steps, max(500, Steps // Count)),
        Fuel = fuel(Part, Budget),
        % A step can cost much, as on a term that is small only because it shares its parts.
        Inferences is 100_000 + 2000 * Part,
        catch(call_with_inference_limit(call(Method, Entry, Hunt, Fuel), Inferences, Outcome),
              out_of_fuel, Outcome = out_of_fuel),
        (   memberchk(Outcome, [out_of_fuel, inference_limit_exceeded])
        ->  nb_setarg(1, Cut, true),
            Left is Steps - Part
        ;   arg(1, Fuel, Unused),
            Left is Steps - max(1, Part - Unused)
        ),
        stage(Entries, fuel(Left, Budget), Hunt, Method, Cut)
    ;   nb_setarg(1, Cut, true)
    ).

% The larger arguments of facts are often the program's own test data.
samples(Program, Samples) :-
    findall(Sample,
            limit(50, ( reported_unit(Program, Unit),
                        gen_assoc(Key, Unit.predicates, _),
                        program_clause(Unit, Key, _, clause((Fact :- true), _, _, _)),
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

try_own_goal(Entry, Hunt, Fuel) :-
    ( Entry = _:(:- Goal) -> true ; Entry = _:Goal ),
    arg(1, Fuel, Steps),
    confirm(Hunt, Entry, Goal, Steps, Fuel),
    ( arg(1, Fuel, 0) -> throw(out_of_fuel) ; true ).

try_samples(Samples, Entry, Hunt, Fuel) :-
    Entry = _:Head,
    Head =.. [Name|Kinds],
    forall(( member(Sample, Samples),
             nth1(Index, Kinds, Kind),
             Kind \== fresh,
             same_length(Kinds, Arguments),
             nth1(Index, Arguments, Sample),
             Query =.. [Name|Arguments]
           ),
           propose(Hunt, Entry, Query, Fuel)).

deepen(Style, Guesses, Entry, Hunt, Fuel) :-
    Hunt = hunt(Program, Kept, _),
    Entry = Module:Head,
    Head =.. [Name|Kinds],
    same_length(Kinds, Arguments),
    Query =.. [Name|Arguments],
    pairs_keys_values(Pairs, Kinds, Arguments),
    include(of_kind([ground, linear, any]), Pairs, Inputs),
    include(of_kind([any]), Pairs, Shareable),
    (   explore(search(Program, Kept, Fuel), Module:Query, Inputs, Guesses,
                at_site(Style, Hunt, Entry, Query, Shareable, Fuel)),
        open_site(Kept, _, _)
    ->  More is Guesses + 1,
        deepen(Style, More, Entry, Hunt, Fuel)
    ;   true
    ).

of_kind(Kinds, Kind-_) :-
    memberchk(Kind, Kinds).

at_site(Style, Hunt, Entry, Query, Shareable, Fuel, Site, Goal) :-
    Site = at(_, _, _),
    \+ witness(Site, _),
    share_variables(Style, Shareable, Goal),
    \+ \+ solves_cyclically(Goal),
    (   propose(Hunt, Entry, Query, Fuel)
    ;   % The way to that solution may need more of the input.
        once(solves_cyclically(Goal)),
        mapargs(if_finite, Query, Finite),
        propose(Hunt, Entry, Finite, Fuel)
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

propose(Hunt, Module:Head, Found, Fuel) :-
    Hunt = hunt(_, _, Tried),
    copy_term(Found, Copy),
    fit_entry(Head, Copy, Query),
    (   small_tree(Query),
        trie_insert(Tried, Module:Query)
    ->  confirm(Hunt, Module:Head, Query, 1000, Fuel)
    ;   true
    ).

% Storing or writing a term unfolds what it shares, and no limit interrupts that.
small_tree(Term) :-
    \+ call_nth(sub_term(_, Term), 2000).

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

confirm(Hunt, Entry, Query, Steps, Fuel) :-
    Entry = Module:Head,
    (   exact_run(Hunt, Module:Query, Steps, Fuel, cycle(Site, Answered)),
        Hunt = hunt(_, Kept, _),
        get_assoc(Site, Kept, _),
        \+ witness(Site, _)
    ->  ( Head = (:- _) -> Kinds = [] ; Head =.. [_|Kinds] ),
        arg(2, Fuel, Budget),
        foldl(simplify(Hunt, Module, Budget, cycle(Site, Answered)), Kinds, 1-Query, _-Simplest),
        (   Answered == false
        ->  assertz(witness(Site, Entry-Simplest))
        ;   Head = (:- _)                 % A directive is not asked for more answers.
        ->  true
        ;   assertz(witness(Site, Entry-(Simplest, fail)))
        )
    ;   true
    ).

% Leaves out an argument that plays no part.
simplify(Hunt, Module, Budget, Outcome, Kind, Index-Query0, Next-Query) :-
    Next is Index + 1,
    (   Kind \== ground,
        Query0 =.. [Name|Arguments0],
        foldl(all_but(Index), Arguments0, Arguments, 1, _),
        Simpler =.. [Name|Arguments],
        exact_run(Hunt, Module:Simpler, 100, fuel(100, Budget), Outcome)
    ->  Query = Simpler
    ;   Query = Query0
    ).

all_but(Omitted, Argument, Kept, Index, Next) :-
    ( Index == Omitted -> true ; Kept = Argument ),
    Next is Index + 1.

exact_run(hunt(Program, Kept, _), Query, Steps, Fuel, Outcome) :-
    Fuel = fuel(Available, Budget),
    ( Available > 0, has_time(Budget) -> true ; throw(out_of_fuel) ),
    Own = fuel(Steps, Budget),
    findall(Found, first_cycle(search(Program, Kept, Own), Query, Found), Outcomes),
    arg(1, Own, Unused),
    Left is Available - (Steps - Unused),
    nb_setarg(1, Fuel, Left),
    Outcomes = [Outcome].
