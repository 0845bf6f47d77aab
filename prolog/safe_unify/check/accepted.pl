:- module(safe_unify_accepted,
          [ accept_by_comments/2,       % +Sites0, -Sites
            read_baseline/2,            % +File, -Baseline
            accept_by_baseline/3,       % +Baseline, +Sites0, -Sites
            is_in_baseline/2,           % +Baseline, +Site
            write_baseline/2,           % +File, +Sites
            fingerprint/3               % +Base, +Site, -Fingerprint
          ]).
:- set_module(base(system)).
:- use_module('../host/read_options', [unparsed_quotations/2]).
:- use_module(library(apply), [maplist/3]).
:- use_module(library(filesex), [relative_file_name/3]).
:- use_module(library(lists), [member/2]).

/** <module> Findings that the user has accepted

A comment or a baseline gives a site the key `accepted`. Neither may ever change its verdict, or
remove a check. A site without a verdict is a place where a check fired.
*/

is_finding(Site) :-
    \+ get_dict(accepted, Site, _),
    (   get_dict(verdict, Site, Verdict)
    ->  Verdict = kept(_)
    ;   true
    ).

%!  accept_by_comments(+Sites0, -Sites) is det.
%
%   `% safe_unify: accept` covers its own line or, if it stands alone, the next.

accept_by_comments(Sites0, Sites) :-
    maplist(accept_by_comment, Sites0, Sites).

accept_by_comment(Site0, Site) :-
    (   is_finding(Site0),
        (   accepts(Site0.source, _)
        ;   accepts(Site0.above, Code),
            split_string(Code, "", " \t%", [""])
        )
    ->  Site = Site0.put(accepted, comment)
    ;   Site = Site0
    ).

accepts(Line, Code) :-
    sub_string(Line, Before, 1, After, "%"),
    sub_string(Line, _, After, 0, Comment),
    split_string(Comment, " \t:,.", "", Parts),
    findall(Word, ( member(Word, Parts), Word \== "" ), ["safe_unify", "accept"|_]),
    sub_string(Line, 0, Before, _, Code).

%!  fingerprint(+Base, +Site, -Fingerprint) is det.
%
%   Fingerprint names Site by its file, relative to the file Base, its predicate and its text. It
%   stays the same when lines move or are indented anew.

fingerprint(Base, Site, accepted(Path, Site.predicate, Text)) :-
    relative_file_name(Site.file, Base, Path),
    split_string(Site.text, " \t", "", Parts),
    atomic_list_concat(Parts, Text).

%!  write_baseline(+File, +Sites) is det.

write_baseline(Spec, Sites) :-
    absolute_file_name(Spec, File),
    findall(Fingerprint,
            ( member(Site, Sites), is_finding(Site), fingerprint(File, Site, Fingerprint) ),
            Fingerprints),
    msort(Fingerprints, Sorted),
    setup_call_cleanup(
        open(File, write, Out, [encoding(utf8)]),
        ( format(Out, "% The findings that `safe_unify check --baseline` accepts.~n", []),
          forall(member(Each, Sorted),
                 write_term(Out, Each, [ quoted(true), module(system), spacing(next_argument),
                                         fullstop(true), nl(true)
                                       ]))
        ),
        close(Out)).

%!  read_baseline(+File, -Baseline) is det.

read_baseline(Spec, baseline(File, Counts)) :-
    absolute_file_name(Spec, File),
    (   exists_file(File)
    ->  trie_new(Counts),
        setup_call_cleanup(open(File, read, In, [encoding(utf8), bom(true)]),
                           read_fingerprints(In, Spec, Counts),
                           close(In))
    ;   throw(error(existence_error(baseline, Spec), context(_, '--write-baseline makes one')))
    ).

read_fingerprints(In, Spec, Counts) :-
    unparsed_quotations(_, Unparsed),
    (   read_term(In, Term, [module(system), syntax_errors(quiet), Unparsed]),
        ground(Term),
        ( Term == end_of_file ; Term = accepted(_, _, _) )
    ->  (   Term == end_of_file
        ->  true
        ;   add_to_count(Counts, Term, 1),
            read_fingerprints(In, Spec, Counts)
        )
    ;   line_count(In, Line),
        format(atom(Remark), 'near line ~d; --write-baseline makes one', [Line]),
        throw(error(domain_error(baseline, Spec), context(_, Remark)))
    ).

add_to_count(Counts, Key, Step) :-
    ( trie_lookup(Counts, Key, Count0) -> true ; Count0 = 0 ),
    Count is Count0 + Step,
    Count >= 0,
    trie_update(Counts, Key, Count).

%!  accept_by_baseline(+Baseline, +Sites0, -Sites) is det.
%
%   Each line of Baseline is used up by one site, so a second copy of a site is a new finding.
%   Baseline may be `none`.

accept_by_baseline(Baseline, Sites0, Sites) :-
    maplist(accept_if_listed(Baseline), Sites0, Sites).

accept_if_listed(Baseline, Site0, Site) :-
    (   Baseline = baseline(File, Counts),
        is_finding(Site0),
        fingerprint(File, Site0, Fingerprint),
        add_to_count(Counts, Fingerprint, -1)
    ->  Site = Site0.put(accepted, baseline)
    ;   Site = Site0
    ).

%!  is_in_baseline(+Baseline, +Site) is semidet.

is_in_baseline(baseline(File, Counts), Site) :-
    fingerprint(File, Site, Fingerprint),
    trie_lookup(Counts, Fingerprint, _).
