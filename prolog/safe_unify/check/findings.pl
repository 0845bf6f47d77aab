:- module(safe_unify_findings,
          [ ranked_findings/2,          % +Reports, -Sections
            open_site/2,                % +Reports, -Site
            site_kind/2                 % +Site, -Kind
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [maplist/3]).
:- use_module(library(lists), [member/2, nth1/3]).
:- use_module(library(pairs), [group_pairs_by_key/2, map_list_to_pairs/3, pairs_values/2]).
:- use_module(library(solution_sequences), [distinct/2]).

/** <module> Which kept checks matter most, and which share a cause

Each kept site that is not accepted must be in exactly one finding.
*/

%!  open_site(+Reports, -Site) is nondet.
%
%   Site keeps its check and is not accepted. Programs that share a module give its sites once.

open_site(Reports, Site) :-
    distinct(File-Line-Column-Path,
             ( member(Report, Reports),
               member(Site, Report.sites),
               site{verdict:kept(_), file:File, line:Line, column:Column} :< Site,
               at(_, _, Path) = Site.at,
               \+ get_dict(accepted, Site, _)
             )).

%!  site_kind(+Site, -Kind) is det.

site_kind(Site, Kind) :-
    kept(Reason) = Site.verdict,
    (   Reason = always_cyclic(_)
    ->  Kind = always_cyclic
    ;   get_dict(witness_kind, Site, own)
    ->  Kind = witnessed
    ;   get_dict(witness_kind, Site, plain)
    ->  Kind = own_sharing
    ;   get_dict(shared_by, Site, caller)
    ->  Kind = callers_sharing
    ;   ( Reason = may_share(_) ; Reason = in_callee(_) )
    ->  Kind = own_sharing
    ;   Kind = unknown
    ).

%!  ranked_findings(+Reports, -Sections) is det.
%
%   Sections has `Kind-Findings`, the most important first. A finding is a list of the sites that
%   have one cause, led by the one that shows it best.

ranked_findings(Reports, Sections) :-
    findall(Site, open_site(Reports, Site), Sites),
    findall(Kind-Findings,
            ( member(Kind, [always_cyclic, witnessed, own_sharing, unknown, callers_sharing]),
              findall(Cause-((Rank-Index)-Site),
                      ( nth1(Index, Sites, Site),
                        site_kind(Site, Kind),
                        cause(Kind, Site, Index, Cause),
                        site_rank(Site, Rank)
                      ),
                      Pairs),
              Pairs \== [],
              grouped(Kind, Pairs, Findings)
            ),
            Sections).

grouped(Kind, Pairs, Findings) :-
    keysort(Pairs, ByCause),
    group_pairs_by_key(ByCause, Groups),
    pairs_values(Groups, Unsorted),
    maplist(keysort, Unsorted, Ranked),
    map_list_to_pairs(finding_rank(Kind), Ranked, Keyed),
    keysort(Keyed, Sorted),
    pairs_values(Sorted, InOrder),
    maplist(pairs_values, InOrder, Findings).

cause(Kind, Site, Index, Cause) :-
    site{verdict:kept(Reason), at:at(Predicate, _, _)} :< Site,
    (   Kind == unknown
    ->  arg(1, Reason, Cause)
    ;   ( Kind == always_cyclic ; get_dict(witness_kind, Site, Shown), Shown \== misuse )
    ->  Cause = Index
    ;   Cause = Predicate
    ).

site_rank(Site, Rank) :-
    (   get_dict(witness_kind, Site, misuse),
        \+ get_dict(shared_by, Site, caller)
    ->  Rank = 3
    ;   get_dict(witness, Site, _)
    ->  Rank = 0
    ;   get_dict(verdict, Site, kept(after_unknown_goal(_)))
    ->  Rank = 2
    ;   Rank = 1
    ).

% The unknown goal that costs the most checks comes first.
finding_rank(Kind, Finding, Key) :-
    Finding = [Lead-_|_],
    (   Kind == unknown
    ->  length(Finding, Count),
        Size is -Count,
        Key = Size-Lead
    ;   Key = Lead
    ).
