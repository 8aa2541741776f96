"""SQL that derives the properties which `convert` now writes, for graphs of earlier releases."""

FALLBACKS = {
    "k:counted": """
        SELECT s, (s NOT IN (
            SELECT s FROM [k:status] WHERE code(o) = 'declined'
            UNION ALL SELECT s FROM [k:projectType] WHERE code(o) = 'area'))::VARCHAR AS o
        FROM facts WHERE p = 'rdf:type' AND ends_with(o, '#Project')""",
    "k:presentNumber": """
        SELECT s, min(number.o) AS o FROM (FROM [k:recordId] UNION ALL FROM [k:csvNumber]) AS id
        JOIN [k:awardNumber] AS number USING (s) WHERE ends_with(id.o, number.o) GROUP BY s""",
}
