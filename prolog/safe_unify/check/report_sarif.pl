:- module(safe_unify_report_sarif,
          [ sarif_log/4                 % +Version, +Reports, +Fired, -Value
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [foldl/4, maplist/3]).
:- use_module(library(lists), [append/2, append/3, member/2]).
:- use_module(library(utf8), [utf8_codes//1]).
:- use_module('../debugging/excerpts', [query_text/2]).
:- use_module(accepted, [fingerprint/3]).
:- use_module(findings, [site_kind/2]).
:- use_module(report_text).

/** <module> The report as SARIF 2.1.0

The value is one for write_json/1. It must never hold a key that the OASIS schema lacks.
library(uri) is in an optional package, so paths are escaped here.
*/

sarif_rule(fired, "error", "A check fired: plain Prolog builds a cyclic term here.").
sarif_rule(never_finite, "error", "Only a cyclic term satisfies the unifications of a clause.").
sarif_rule(always_cyclic, "error", "Every solution of a unification is a cyclic term.").
sarif_rule(witnessed, "warning",
           "An entry or one of the program's own goals builds a cyclic term.").
sarif_rule(own_sharing, "note", "The program's own calls may share variables.").
sarif_rule(unknown, "note", "A check is kept for a goal that the analysis does not know.").
sarif_rule(callers_sharing, "note", "A check is needed only if a caller passes shared variables.").

%!  sarif_log(+Version, +Reports, +Fired, -Value) is det.
%
%   Value has a result for each kept site of Reports and for each place of Fired.

sarif_log(Version, Reports, Fired, object([ '$schema'-Schema, version-"2.1.0", runs-[Run] ])) :-
    Schema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/\c
              sarif-schema-2.1.0.json",
    findall(Rule, rule_json(Rule), Rules),
    atom_string(Version, Number),
    Tool = object([driver-object([name-"safe_unify", version-Number, rules-Rules])]),
    findall(Notification, notification(Reports, Notification), Notifications),
    (   member(Report, Reports), memberchk(problem(error, _, _), Report.problems)
    ->  Success = false
    ;   Success = true
    ),
    Invocation = object([executionSuccessful-Success, toolExecutionNotifications-Notifications]),
    findall(Result, never_finite_result(Reports, Result), Certain),
    findall(Site,
            (   member(Site, Fired)
            ;   member(Each, Reports), member(Site, Each.sites), get_dict(verdict, Site, kept(_))
            ),
            Sites),
    trie_new(Seen),
    maplist(site_result(Seen), Sites, Others),
    append(Certain, Others, Results),
    working_directory(Here, Here),
    file_uri(Here, Root),
    Run = object([ tool-Tool, invocations-[Invocation], columnKind-"unicodeCodePoints",
                   originalUriBaseIds-object(['SRCROOT'-object([uri-Root])]), results-Results
                 ]).

rule_json(object([ id-Id, shortDescription-object([text-Text]),
                   defaultConfiguration-object([level-Level])
                 ])) :-
    sarif_rule(Kind, Level, Text),
    rule_id(Kind, Id).

rule_id(Kind, Id) :-
    atomic_list_concat(Words, '_', Kind),
    atomic_list_concat(Words, -, Name),
    atom_string(Name, Id).

notification(Reports, object([level-Level, Message, locations-[object([Location])]])) :-
    member(Report, Reports),
    (   member(problem(Severity, File:Line:Column, Problem), Report.problems),
        atom_string(Severity, Level),
        problem_text(Problem, Text)
    ;   member(Budget, Report.exhausted),
        Level = "note", File = Report.file, Line = 1, Column = 1,
        budget_text(Budget, Text)
    ),
    message([Text], Message),
    physical_location(File, Line, [startColumn-Column], Location).

never_finite_result(Reports, object(Pairs)) :-
    member(Report, Reports),
    member(Finding, Report.never_finite),
    Finding = never_finite(File:Line, _, _, _),
    equation_text(Finding, Equation),
    physical_location(File, Line, [], Location),
    result(never_finite, ["Only a cyclic term satisfies ", Equation], Location, Pairs).

result(Kind, Parts, Location, [ruleId-Id, level-Level, Message, locations-[object([Location])]]) :-
    once(sarif_rule(Kind, Level, _)),
    rule_id(Kind, Id),
    message(Parts, Message).

site_result(Seen, Site, object(Pairs)) :-
    site_words(Site, Kind, Parts),
    string_length(Site.text, Length),
    End is Site.column + Length,
    physical_location(Site.file, Site.line, [startColumn-Site.column, endColumn-End], Location),
    result(Kind, Parts, Location, Basic),
    fingerprint_text(Seen, Site, Fingerprint),
    findall(Pair, optional_pair(Site, Pair), Optional),
    append([Basic, [partialFingerprints-object(['site/v1'-Fingerprint])], Optional], Pairs).

site_words(Site, Kind, Parts) :-
    query_text(Site.predicate, Predicate),
    (   get_dict(terms, Site, [Left, Right])
    ->  Kind = fired,
        Parts = ["Check fired in ", Predicate, ": only a cyclic term unifies ",
                 Left, " and ", Right]
    ;   site_kind(Site, Kind),
        verdict_text(Site, Why),
        (   get_dict(witness, Site, Witness)
        ->  query_text(Witness, Query),
            More = [". Witness: ?- ", Query, "."]
        ;   More = []
        ),
        Parts = ["Check kept in ", Predicate, ": ", Why|More]
    ).

optional_pair(Site, suppressions-[object([kind-Kind])]) :-
    get_dict(accepted, Site, How),
    ( How == comment -> Kind = "inSource" ; Kind = "external" ).
optional_pair(Site, stacks-[object([frames-Frames])]) :-
    get_dict(callers, Site, Callers),
    maplist(stack_frame, [Site|Callers], Frames).

stack_frame(Place, object([location-object([Location, Message])])) :-
    physical_location(Place.file, Place.line, [], Location),
    query_text(Place.predicate, Text),
    message([Text], Message).

% Sites with the same text in one predicate are told apart by their order.
fingerprint_text(Seen, Site, Text) :-
    absolute_file_name(here, Base),
    fingerprint(Base, Site, Fingerprint),
    once(( between(1, inf, Number), trie_insert(Seen, Fingerprint-Number) )),
    variant_sha1(Fingerprint, Hash),
    format(string(Text), "~w:~d", [Hash, Number]).

% In a message, a square bracket could start a link and a brace a placeholder.
message(Parts, message-object([text-Text])) :-
    atomics_to_string(Parts, Plain),
    string_chars(Plain, Chars),
    foldl(literal_char, Chars, Escaped, []),
    string_chars(Text, Escaped).

literal_char(Char) -->
    (   { memberchk(Char, ['[', ']']) }
    ->  [\, Char]
    ;   { memberchk(Char, ['{', '}']) }
    ->  [Char, Char]
    ;   [Char]
    ).

physical_location(File, Line, Columns,
                  physicalLocation-object([ artifactLocation-object(Artifact),
                                            region-object([startLine-First|Columns])
                                          ])) :-
    First is max(1, Line),
    working_directory(Here, Here),
    absolute_file_name(File, Absolute),
    (   atom_concat(Here, Relative, Absolute)
    ->  escaped_path(Relative, Uri),
        Artifact = [uri-Uri, uriBaseId-"SRCROOT"]
    ;   file_uri(Absolute, Uri),
        Artifact = [uri-Uri]
    ).

file_uri(Path, Uri) :-
    escaped_path(Path, Escaped),
    string_concat("file://", Escaped, Uri).

escaped_path(Path, Escaped) :-
    atom_codes(Path, Codes),
    phrase(utf8_codes(Codes), Bytes),
    maplist(escaped_byte, Bytes, Parts),
    atomics_to_string(Parts, Escaped).

escaped_byte(Byte, Text) :-
    (   Byte < 128, ( code_type(Byte, csym) ; memberchk(Byte, `/.-~`) )
    ->  char_code(Text, Byte)
    ;   format(string(Text), "%~|~`0t~16R~2+", [Byte])
    ).
