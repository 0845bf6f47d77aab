:- module(safe_unify_remedy,
          [ find_remedies/4             % +Program, +Mode, +Sites, -Remedies
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [foldl/4]).
:- use_module(library(assoc), [get_assoc/3]).
:- use_module(library(lists), [member/2, nth1/3, reverse/2]).
:- use_module(sites, [merge_verdicts/3, program_verdicts/5]).

/** <module> Entries that would remove a kept check

A remedy is offered only after the planner has proved the site safe under it.
*/

% The number of times that the planner may be run for one file.
plan_budget(150).

%!  find_remedies(+Program, +Mode, +Sites, -Remedies) is det.
%
%   Remedies has `At-Head` for each kept site of Sites that is reached and safe under
%   `entry(Head)`, a special case of the entry at which its call chain starts.

find_remedies(Program, Mode, Sites, Remedies) :-
    trie_new(Plans),
    plan_budget(Runs),
    Advisor = advisor(Program, Mode, Plans, runs(Runs)),
    findall(At-Head,
            ( member(Site, Sites),
              site{verdict:kept(Reason), chain:[Root|_], at:At} :< Site,
              Reason \= always_cyclic(_),
              remedy(Advisor, At, Root, Head)
            ),
            Remedies).

remedy(Advisor, At, Root, Head) :-
    compound(Root),
    compound_name_arguments(Root, Name, Kinds),
    length(Kinds, Arity),
    arg(1, Advisor, Program),
    get_assoc(Name/Arity, Program.predicates, _),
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

removes(advisor(Program, Mode, Plans, Budget), At, Head) :-
    (   trie_lookup(Plans, planned(Head), _)
    ->  true
    ;   arg(1, Budget, Runs),
        Runs > 0,
        Left is Runs - 1,
        nb_setarg(1, Budget, Left),
        program_verdicts(Program, [Program.module:Head], Mode, [], All),
        merge_verdicts(report, All, Verdicts),
        forall(member(Site-(safe(_)-_), Verdicts), trie_insert(Plans, safe(Head, Site), true)),
        trie_insert(Plans, planned(Head), true)
    ),
    trie_lookup(Plans, safe(Head, At), _).
