:- module(safe_unify_remedy,
          [ find_remedies/5             % +Program, +Mode, +Sites, +Budget, -Remedies
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [foldl/4]).
:- use_module(library(assoc), [get_assoc/3]).
:- use_module(library(lists), [member/2, nth1/3, reverse/2]).
:- use_module('../source/source_program', [program_unit/3]).
:- use_module(budget, [has_time/1, note_exhausted/2]).
:- use_module(sites, [merge_verdicts/3, program_verdicts/5, reported_keys/2]).

/** <module> Entries that would remove a kept check

A remedy must never be offered before the planner has proved the site safe under it.
*/

% The number of times that the planner may be run for one program.
plan_budget(150).

%!  find_remedies(+Program, +Mode, +Sites, +Budget, -Remedies) is det.
%
%   Remedies has `At-Head` for each kept site of Sites that is reached and safe under
%   `entry(Head)`, a special case of the entry at which its call chain starts.

find_remedies(Program, Mode, Sites, Budget, Remedies) :-
    trie_new(Plans),
    plan_budget(Runs),
    Advisor = advisor(Program, Mode, Plans, runs(Runs), Budget),
    findall(At-Head,
            ( member(Site, Sites),
              site{verdict:kept(Reason), chain:[First|_], at:At} :< Site,
              Reason \= always_cyclic(_),
              At = at(Own:_, _, _),
              ( First = Module:Root -> true ; Module:Root = Own:First ),
              remedy(Advisor, Module-At, Root, Plain),
              ( Module == Own -> Head = Plain ; Head = Module:Plain )
            ),
            Remedies).

remedy(Advisor, At, Root, Head) :-
    compound(Root),
    compound_name_arguments(Root, Name, Kinds),
    length(Kinds, Arity),
    arg(1, Advisor, Program),
    At = Module-_,
    program_unit(Program, Module, Unit),
    get_assoc(Name/Arity, Unit.predicates, _),
    findall(Index, ( nth1(Index, Kinds, Kind), memberchk(Kind, [any, linear]) ), Loose),
    reverse(Loose, LastFirst),
    LastFirst = [_|_],
    % Results usually come last.
    ( member(Output, LastFirst) ; Output = none ),
    foldl(tighten(Output), Loose, Root, Tight),
    removes(Advisor, At, Tight),
    !,
    foldl(loosen(Advisor, At, Root), LastFirst, Tight, Head).

tighten(Output, Index, Head0, Head) :-
    ( Index == Output -> Kind = fresh ; Kind = ground ),
    with_argument(Index, Kind, Head0, Head).

loosen(Advisor, At, Root, Index, Head0, Head) :-
    arg(Index, Root, Kind),
    with_argument(Index, Kind, Head0, Looser),
    (   Looser \== Root,
        removes(Advisor, At, Looser)
    ->  Head = Looser
    ;   Head = Head0
    ).

with_argument(Index, Kind, Head0, Head) :-
    duplicate_term(Head0, Head),
    setarg(Index, Head, Kind).

removes(advisor(Program, Mode, Plans, Allowed, Budget), Module-At, Head) :-
    (   trie_lookup(Plans, planned(Module:Head), _)
    ->  true
    ;   arg(1, Allowed, Runs),
        ( Runs > 0 -> true ; note_exhausted(Budget, remedy_plans), fail ),
        has_time(Budget),
        Left is Runs - 1,
        nb_setarg(1, Allowed, Left),
        reported_keys(Program, Keys),
        program_verdicts(Program, [Module:Head], Mode, Keys, All),
        merge_verdicts(report, All, Verdicts),
        forall(member(Site-(safe(_)-_), Verdicts),
               trie_insert(Plans, safe(Module:Head, Site), true)),
        trie_insert(Plans, planned(Module:Head), true)
    ),
    trie_lookup(Plans, safe(Module:Head, At), _).
