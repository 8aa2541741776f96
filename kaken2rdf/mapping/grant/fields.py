"""The fields of grant XML: the definition's rows, and what real files add to them."""

_CODES = "@niiCode @mextCode @jspsCode @eradCode"
_UNIT_CODES = "@mextCode @jspsCode @eradCode"
_IDENTIFIER = "identifier{@type normalizedValue}"
_PERIOD = """periodOfAward{@searchStartFiscalYear @searchEndFiscalYear startDate
    endDate{@estimated @nondisclosure} startFiscalYear endFiscalYear{@estimated @nondisclosure}}"""
_COSTS = """directCost indirectCost totalCost convertedJpyTotalCost
    unit{originalValue normalizedValue}"""
_STATUS = "projectStatus{@fiscalYear @statusCode @date note}"
_NAME = "personalName{@sequence fullName familyName{@yomi} givenName{@yomi}}"
_POST = "institution{@institutionType @niiCode} department{@niiCode} jobTitle{@niiCode}"
_KEYWORDS = "keyword{@sequence}"
_CLASSES = f"""category{{@path {_CODES}}} section{{{_CODES}}}
    field{{@sequence @path @fieldTable {_CODES}}}
    review_section{{@sequence @niiCode @tableType @path}}
    allocation{{@sequence @niiCode @mextCode}} agency{{@niiCode}}"""


def _each(names: str, inside: str) -> str:
    return " ".join(f"{name}{{{inside}}}" for name in names.split())


_IDS = """doi pmid pmcid issn jglobal isbn naid patentApplicationType patentApplicationNumber
    patentPublicationNumber url ut eid"""
_TEXTS = """author title journalTitle organizer publisher place description patentInventor
    patentAssignee country counterpartInstitution coinvestigatorOverseas department jobTitle
    plainText"""
_NORMALISED = """pages totalPages year date patentApplicationDate patentApplicationYear
    patentIssueDate patentIssueYear patentPublicationDate patentPublicationYear"""
_PRODUCT = f"""@id @type @sequence @reviewed @invited @foreign @openAccess @acknowledgement
    @jointInternational language parent{{@id}} volume issue otherCountry otherInstitution
    changeDate {_each(_TEXTS, "@xml:lang")}"""

OUTLINE = f"""grantAward{{
  @id @recordSet @projectType @awardNumber {_IDENTIFIER} created modified urlList{{url}}
  parentAward{{@id title{{@xml:lang}}}}
  summary{{
    @xml:lang title titleAbbreviated awardNumber{{@awardNumber @participate @sequence}}
    category{{@path @niiCode}} categoryFc{{@path @niiCode}} section{{@niiCode}}
    field{{@sequence @path @niiCode @fieldTable}}
    review_section{{@sequence @niiCode @tableType @path}}
    institution{{@niiCode @type @participate @sequence}}
    agency{{@niiCode}} allocation{{@niiCode @participate @sequence}}
    member{{
      @sequence @participate @researcherNumber @eradCode @role {_POST}
      affiliation{{@sequence {_POST}}} {_NAME} memberStatus{{@statusCode}}
      enriched{{researcherNumber{{@type}}}}
    }}
    {_STATUS} keywordList{{{_KEYWORDS}}}
    paragraphList{{@sequence @sequecne @parentId @type paragraph{{@sequence}}}}
    classification{{@id @type @statusCode @sequence}} {_PERIOD}
    overallAwardAmount{{@planned @sequence @userDefinedId @userDefiendId @caption {_COSTS}}}
  }}
  grantAwardInfo{{@parentId @xml:lang {_IDENTIFIER} created modified {_CLASSES}}}
  grantList{{grant{{
    @id @xml:lang @fiscalYear @sequence @continued title titleAlternative titleAbbreviated
    {_PERIOD} {_CLASSES} institution{{@type @sequence {_CODES} @jglobalCode @rmapCode}}
    {_STATUS} overallAwardAmount{{@planned {_COSTS}}} created modified
  }}}}
  reportList{{report{{
    @id @parentId @type @xml:lang @fiscalYear @sequence @date parent{{@id}} language title
    titleAbbreviated doi {_STATUS} created modified
  }}}}
  productList{{product{{
    {_PRODUCT} @productId {_each(_IDS, "@originalValue @authenticated")}
    {_each(_NORMALISED, "@originalValue")}
  }}}}
  productListEnriched{{product{{{_PRODUCT} ref{{@id @productId}} {_IDS} {_NORMALISED}}}}}
  memberList{{member{{
    @id @sequence @xml:lang @role @fiscalYear @researcherNumber @eradCode @rmapCode @jglobalCode
    @orcid parent{{@id}} {_NAME}
    attribute{{affiliation{{
      @sequence institution{{@institutionType @institutionCode {_UNIT_CODES}}}
      department{{{_UNIT_CODES}}} jobTitle{{{_UNIT_CODES}}}
    }}}}
    memberStatus{{@statusCode @date @from @to note}}
  }}}}
  awardNumberList{{@id @parentId awardNumber}}
  keywordList{{@xml:lang @parentId {_KEYWORDS}}}
  paragraphList{{@type @xml:lang @parentId @sequence caption{{@xml:lang}} paragraph{{@sequence}}}}
  classificationList{{classification{{@id @parentId @type @statusCode @sequence}}}}
  awardAmountList{{
    @sequence @parentId @userDefinedId caption{{@xml:lang}}
    awardAmount{{@sequence @fiscalYear @planned {_COSTS}}}
  }}
  fileList{{@parentId file{{@sequence @xml:lang name path}}}}
}}"""

UNMAPPED = {
    "*/@sequence": "Order only. It pairs the two languages and picks the first of several.",
    "*/@sequecne": "The definition's spelling of `@sequence`.",
    "*/grantAwardInfo/@parentId": "Repeats the record's id.",
    "*/enriched/researcherNumber/@type": "Always `erad`; a number of another type is not used.",
}
