:- module(safe_unify_report_json,
          [ report_json/2,              % +Report, -Value
            fired_json/2,               % +Place, -Value
            write_json/1                % +Value
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [maplist/3]).
:- use_module(library(lists), [member/2]).
:- use_module(report_text, [equation_text/2, problem_text/2, verdict_text/2]).
:- use_module('../debugging/excerpts', [query_text/2]).

/** <module> The report as JSON

SWI-Prolog's JSON library is in an optional package, so the few forms that are needed are written
here. A key must never be renamed or dropped.
A value is `object(Pairs)`, a list, an integer, `null`, a boolean, or a string.
*/

%!  report_json(+Report, -Value) is det.

report_json(Report, object([ file-File, entries-Entries, summary-object(Counts), problems-Problems,
                             never_finite-NeverFinite, sites-Sites
                           | More
                           ])) :-
    atom_string(Report.file, File),
    maplist(query_text, Report.entries, Entries),
    dict_pairs(Report.counts, _, Counts),
    maplist(problem_json, Report.problems, Problems),
    maplist(never_finite_json, Report.never_finite, NeverFinite),
    maplist(site_json, Report.sites, Sites),
    maplist(atom_string, Report.exhausted, Budgets),
    ( Budgets == [] -> More = [] ; More = [exhausted-Budgets] ).

problem_json(problem(Severity, File:Line:Column, Problem),
             object([severity-Level, file-Path, line-Line, column-Column, message-Message])) :-
    atom_string(Severity, Level),
    atom_string(File, Path),
    problem_text(Problem, Message).

never_finite_json(Finding, object([file-Path, line-Line, equation-Equation])) :-
    Finding = never_finite(File:Line, _, _, _),
    atom_string(File, Path),
    equation_text(Finding, Equation).

site_json(Site, object([ file-Path, line-Line, column-Column, predicate-Predicate, verdict-Kind,
                         reason-Reason, variables-Variables, message-Message, source-Source,
                         chain-Calls, witness-Witness, remedy-Remedy
                       | More
                       ])) :-
    site{file:File, line:Line, column:Column, predicate:Indicator, verdict:Verdict, source:Source,
         chain:Chain} :< Site,
    atom_string(File, Path),
    query_text(Indicator, Predicate),
    functor(Verdict, Name, _),
    atom_string(Name, Kind),
    (   compound(Verdict)
    ->  arg(1, Verdict, Why),
        query_text(Why, Reason)
    ;   Reason = null
    ),
    (   ( Verdict = kept(may_share(Names)) ; Verdict = kept(always_cyclic(Names)) )
    ->  maplist(atom_string, Names, Variables)
    ;   Variables = []
    ),
    verdict_text(Site, Message),
    maplist(query_text, Chain, Calls),
    optional_query(witness, Site, Witness),
    optional_query(remedy, Site, Remedy),
    acceptance_json(Site, More).

%!  fired_json(+Place, -Value) is det.
%
%   Place is as from fired_places/1.

fired_json(Place, object([ file-Path, line-Line, column-Column, predicate-Predicate, count-Count,
                           within-Within, terms-Terms, source-Source, callers-Callers
                         | More
                         ])) :-
    site{file:File, line:Line, column:Column, predicate:Indicator, count:Count, terms:Terms,
         source:Source} :< Place,
    atom_string(File, Path),
    query_text(Indicator, Predicate),
    optional_query(within, Place, Within),
    maplist(caller_json, Place.callers, Callers),
    acceptance_json(Place, More).

caller_json(Caller, object([file-Path, line-Caller.line, predicate-Predicate])) :-
    atom_string(Caller.file, Path),
    query_text(Caller.predicate, Predicate).

acceptance_json(Site, Pairs) :-
    (   get_dict(accepted, Site, How)
    ->  atom_string(How, Text),
        Pairs = [accepted-Text]
    ;   Pairs = []
    ).

optional_query(Key, Site, Value) :-
    (   get_dict(Key, Site, Term)
    ->  query_text(Term, Value)
    ;   Value = null
    ).

%!  write_json(+Value) is det.
%
%   Writes Value to the current output, which should be in UTF-8.

write_json(object(Pairs)) => write('{'), separated(Pairs, write_member), write('}').
write_json(List), is_list(List) => write('['), separated(List, write_json), write(']').
write_json(Text), string(Text) =>
    string_codes(Text, Codes),
    escaped(Codes, Escaped),
    format('"~s"', [Escaped]).
write_json(Plain) => write(Plain).

write_member(Key-Value) :-
    format('"~w":', [Key]),
    write_json(Value).

separated([], _).
separated([First|Others], Write) :-
    call(Write, First),
    forall(member(Item, Others), ( write(','), call(Write, Item) )).

escaped([], []).
escaped([Code|Codes], Escaped) :-
    (   ( Code == 0'" ; Code == 0'\\ )
    ->  Escaped = [0'\\, Code|Rest]
    ;   ( Code >= 32, Code < 127 ; Code >= 160, \+ between(0xD800, 0xDFFF, Code) )
    ->  Escaped = [Code|Rest]
    ;   format(codes(Escaped, Rest), '\\u~|~`0t~16r~4+', [Code])
    ),
    escaped(Codes, Rest).
