"""The words by which headings are understood, in the languages most often met.

They are compared without letter case and accents. A phrase is written without its spaces.
"""
# ruff: noqa: RUF001

JOB = """job jobs task tasks order orders workorder salesorder productionorder wo po
    auftrag auftrage auftragsnummer auftragsnr fertigungsauftrag tache taches commande travail ordre
    trabajo trabajos tarea pedido orden tarefa ordem encomenda lavoro ordine commessa opdracht taak
    zadanie zadania zlecenie zamowienie zakazka uloha jobb ordernummer tyo tilaus feladat rendeles siparis iş comanda
    заказ задание задача работа замовлення εργασία παραγγελία 工件 作业 订单 訂單 任务 工单
    工單 ジョブ 注文 仕事 작업 주문"""
PRODUCT = """item items part parts product products article articles sku partno variant variants
    artikel artikelnummer artikelnr materialnummer teil teile teilenummer produkt produit producto produto prodotto
    изделие деталь 产品 產品 製品"""
LOT = "batch lot run los charge lote"
NAME = """id name names batch lot slab coil piece ref reference
    bezeichnung charge nom nombre pieza lote nome peca naam nazwa название 名称"""
FAMILY = """family families colour color type group class category grade model recipe routing material alloy flavour
    flavor familie rustfamilie rustgruppe produktfamilie produktgruppe farbe typ gruppe sorte famille couleur familia
    tipo grupo cor famiglia colore kleur rodzina kolor цвет тип 颜色 顏色 类型 類型 色"""
SERIAL = """id no nr num number code index idx pos position row seq sequence rank lp lfd sr sl serial unnamed
    nummer numero numer codigo codice kod номер код 编号 編號 序号 番号 번호"""
MACHINE = """machine machines mach mc station workstation workcenter workcentre resource
    maschine maschinen anlage arbeitsplatz poste maquina maquinas macchina maszyna stroj maskin kone gep makine masina
    станок машина μηχανή 机器 機器 设备 設備 機械 기계"""
STEP = """stage stages step operation operations op process
    stufe schritt arbeitsgang vorgang etape etapa operacion operacao fase operazione etap operacja операция этап
    工序 工程 공정"""
TIME = """time times duration durations processing proc processingtime runtime pt p t
    zeit zeiten dauer bearbeitungszeit bearbeitungszeiten temps duree tiempo tiempos duracion tempo tempos tempi duracao
    durata tijd duur czas czasy cas tid aika ido sure время длительность 时间 加工时间 時間 処理時間 시간"""
DUE = """due duedate duedates deadline deadlines
    termin termine liefertermin lieferdatum fallig falligkeit falligkeitsdatum frist endtermin echeance delai
    vencimiento vencimento plazo prazo scadenza leverdatum vervaldatum leveransdatum forfallodatum leveringsdato
    erapaiva hatarido termen срок дедлайн термін προθεσμία 交期 交货期 交货日期 截止日期 截止时间 納期 납기 납기일"""
WITH_DUE = """customer client kunde until latest hard confirmed agreed planned contractual finish completion shipping
    gewunschter bestatigter realizacji wykonania выполнения сдачи souhaitee prevue prevista"""
DUE_ALONE = """d dd dj delivery deliver promised promise required needed need target ship requested finishby shipby
    latestfinish limite livraison entrega consegna teslim"""
RELEASE = """r rj release releases released releasedate ready arrival arrives available availability earliest
    earlieststart notbefore freigabe freigabetermin freigabedatum verfugbar fruhesterstart ankunft disponibilite
    disponible arrivee liberacion llegada disponibilidad liberacao chegada rilascio arrivo vrijgave dostepnosc gotowosc
    поступление готовность 释放时间 到达时间"""
WEIGHT = """w wj weight weights weighting importance penalty tardinessweight priorityweight latenessweight
    tardinesspenalty latepenalty latenesspenalty latecost gewicht gewichtung poids ponderation peso ponderacion waga
    vaha vikt suly agirlik вес 权重 重み 가중치"""
DETERIORATION = """deterioration deteriorating decay degradation verschlechterung verschlechterungsrate deterioro
    deterioracao deterioramento pogorszenie ухудшение 恶化率 劣化率"""
RATE = "rate rates alpha raten taux tasa tasas taxa tasso"
WITH_RATE = "factor factors coefficient coefficients linear faktor"
CAP = "max maximum maximal maximale cap caps limit ceiling obergrenze"
LAG = """lag lags timelag transport transportation transfertime traveltime movetime minwait minimumwait transportzeit
    transportzeiten liegezeit ubergangszeit transporte traslado trasporto 运输时间"""
WITH_LAG = "transfer travel move wait minimum after next between"
TOTAL = """total totals sum subtotal grandtotal overall average avg mean median σ ∑
    summe gesamt gesamtzeit gesamtdauer insgesamt zwischensumme gesamtsumme mittelwert durchschnitt somme totaux moyenne
    suma totales promedio soma totale somma totaal razem lacznie ogolem srednia celkem summa totalt yhteensa osszesen
    toplam итого всего сумма разом σύνολο 合计 总计 合計 총계 합계"""
EXTREME = "min max minimum maximum"
HARMLESS = """customer client price cost costs value revenue profit margin fee hourly note notes comment comments
    remark remarks description reason phone zip postcode eur usd gbp kunde kundennummer kundennr preis kosten bemerkung
    prix remarque cliente precio preco prezzo klant prijs klient cena uwagi клиент цена 客户 客戶 顧客 備考"""
OF_THE_FILE = "printed exported created updated version page plant site author stand"  # labels above or below a table
GOALS = "objective goal minimise minimize"
URGENCY = "priority prio urgent urgency rush hold blocked prioritat priorite prioridad 优先级"
OF_TITLES = "sheet table tabelle feuil hoja list data plan schedule production and v"
PROCESSES = """saw cut drill mill turn lathe grind weld bend press cast roll mix fill oven furnace heat dry wash paint
    coat print sew assembl inspect test pack finish"""  # their beginnings
OTHER_MEASURES = "waste loss distance distances km litres liters energy kwh"
MASS = "kg tonnes tons lb lbs"
OTHER = """amount pcs pieces units count priority prio status share utilisation utilization year month slack lateness
    tardiness makespan completion capacity mm cm kw stock inventory reorder yield defect defects reject rejects salary
    budget score probability weibull anzahl stuck prioritat breite lange dicke bestand priorite prioridad prioridade
    priorita aantal priorytet приоритет 优先级"""  # these matter, perhaps, but name no machine
PROPERTY = "colour color size length width height thickness diameter volume mass temperature grade"
OTHER_TIME = "start end lead wait waiting idle flow remaining elapsed actual"
QUANTITY = """qty quantity quantities demand ordersize lotsize menge stuckzahl losgrosse bedarf quantite qte cantidad
    quantidade qtd quantita ilosc количество bestellmenge auftragsmenge sollmenge fertigungsmenge 数量 數量 订单数量
    訂單數量 需求数量 需求數量 生产数量 수량"""
WITH_QUANTITY = "total net ordered required planned open remaining production make produce commandee pedida"
COUNT = "amount count pcs pieces units anzahl stuck stk aantal"  # a quantity only as the whole heading
MONEY = "price cost costs value revenue fee preis kosten prix precio preco prezzo prijs cena цена eur usd gbp"
ENDINGS = {  # of words that are written together, by the role that they give
    "serial": "nummer 编号 編號 番号 번호",
    "family": "类型 類型 颜色 顏色",
    "other": "menge stuckzahl 数量 數量 수량 率 quote bestand 库存 preis kosten datum 日期 单价 單價 金额 金額",
}
PIECES = """pc pcs piece pieces unit units ea stk st stck stuck pieza piezas pza unidad unidades ud uds unite unites
    peca pecas pezzo pezzi pz stuk stuks szt sztuke шт 片 件 个 個 개"""
BULK = "kg t ton tons tonne tonnes lb m metre meter l litre liter"
PER = "per pro je par por na за"
SPEED = "rate speed output throughput capacity production in leistung geschwindigkeit cadence vitesse velocidad"
SHORT_MEASURES = {  # patterns, and what they stand for
    r"\b[up]ph\b": "pieces per hour",
    r"(?<! per)(?<!slash) (each|ea|apiece)$": " per piece",
    r"(?<!per )\b(unit|piece) (process(ing)? |run )?times?\b": "time per piece",
    r"\bstuckzeit(en)?\b|[单單]件(工时|工時|时间|時間)": "time per piece",
}
SETUP = "setup setups rusten rustzeit rustzeiten reglage preparacion attrezzaggio insteltijd наладка 准备时间 段取り"
CHANGEOVER = """changeover changeovers umrusten umrustung umrustzeit umrustzeiten rustmatrix wechselzeit wechselzeiten
    changement cambio omsteltijd przezbrojenie переналадка 换型 换线"""
MACHINES = "machines stations workstations maschinen anlagen postes maquinas macchine maszyny"
PARALLEL = "parallel identical parallele paralelas maschinenanzahl maschinenzahl 机器数量 设备数量 台数"
HOW_MANY = "number count qty quantity num nb no n anzahl nombre numero"
ROUTING = "routing routings route routes arbeitsplan arbeitsplane gamme gammes ruta rutas 工艺路线"
FROM = "from start starts begin begins previous prev before von vorher beginn anfang de debut desde inicio 开始"
TO = "to end ends until till finish stop next after following nach nachher bis ende vers fin hasta hacia 结束"
FIRST = "start initial first none empty clean idle anfang leer debut inicio"
ALL = "all any every other others whole shop plant alle tous toutes todas todos"
DURATION = "duration length hours minutes days dauer duree duracion"
SHIFTS = """shift shifts workinghours workhours workingtime workingdays openinghours calendar
    schicht schichten schichtplan arbeitszeit arbeitszeiten kalender equipe equipes horaires turno turnos 班次"""
HOLIDAYS = """holiday holidays closed closure closures shutdown shutdowns vacation daysoff nonworking
    feiertag feiertage betriebsferien ferie feries festivo festivos feriado feriados 假期 节假日"""
MAINTENANCE = """maintenance downtime downtimes outage outages unavailable unavailability stoppages
    wartung wartungen stillstand instandhaltung entretien mantenimiento manutencao manutenzione 维护 保养"""
WEEKDAYS = (
    "mon monday mondays mo montag lun lundi lunes",
    "tue tues tuesday tuesdays tu di dienstag mar mardi martes",
    "wed wednesday wednesdays we mi mittwoch mer mercredi mie miercoles",
    "thu thur thurs thursday thursdays th do donnerstag jeu jeudi jue jueves",
    "fri friday fridays fr freitag ven vendredi vie viernes",
    "sat saturday saturdays sa samstag sam samedi sab sabado",
    "sun sunday sundays su so sonntag dim dimanche dom domingo",
)
DAY_GROUPS = {
    range(7): "daily everyday all alldays taglich",
    range(5): "weekday weekdays workdays mf wochentags",
    range(5, 7): "weekend weekends wochenende",
}
DAYS = "day days weekday weekdays tag tage wochentag wochentage jour jours dia dias"
YES = "yes y x true on ja oui si sim tak да 是"
NO = "no n false off closed nein non nao nie нет 否"
BREAKS = "break breaks lunch pause pausen mittagspause fruhstuckspause descanso almuerzo pausa 休息 午休"
EXTRA_HOURS = "overtime extra additional special sonderschicht sonderschichten zusatzschicht uberstunden 加班"
ACTIVE = "active enabled inuse aktiv actif activo"
WORKING = "working workingday workday isworkingday open arbeitstag laborable"
STATUSES = {
    "done": """done complete completed finished closed shipped delivered invoiced fertig erledigt abgeschlossen
        geliefert termine terminee terminado terminada completado finalizado concluido completato 完成 已完成 完了""",
    "cancelled": "cancelled canceled void deleted storniert annule annulee cancelado anulado annullato 取消 已取消",
    "open": """open new planned scheduled released confirmed firm pending waiting queued ready todo notstarted active
        offen neu geplant freigegeben ouvert abierto pendiente aberto aperto 未开始""",
    "started": """started inprogress inprocess inproduction running underway wip inarbeit begonnen encours encurso
        enproceso 进行中 進行中""",
}
_STAGE = "(stage|step|operation|op|process|machine|station|workcentre|workcenter)"
OF_JOBS = {  # patterns for whole headings, by the role that they give
    "status": "((order|job|production) )?(status|state|zustand|statut|etat|estado|stato|状态|狀態)|auftragsstatus",
    "next_stage": f"(next|current|at|now at|start at|starts at) {_STAGE}|{_STAGE} reached|reached( {_STAGE})?"
    "|waiting (for|at)|now at|nachster (arbeitsgang|schritt)|aktueller (arbeitsgang|schritt)|当前工序",
    "passed_stage": f"(last )?(completed|finished|done) {_STAGE}|(last )?{_STAGE} (completed|finished|done)"
    "|(done|completed|finished) (up to|through|until)|letzter fertiger arbeitsgang",
    "resume": f"(can )?(go on|continues?|resumes?)( at| from)?|ready for (the )?next {_STAGE}( at)?|weiter ab",
    "origin": "(deteriorates|deteriorating|ageing|aging) (from|since)",
    "first": "pin|pinned|pin(ned)? (position|order)|frozen|locked|fixed position|(run|go|goes) first|fixiert",
    "allowed": "(allowed|eligible|permitted|qualified|possible) (machines?|stations?|resources?)|only on"
    "|(machines? )?allowed|(erlaubte|zulassige) maschinen?",
}
OF_MACHINES = {  # the same, in a table of stages or machines
    "available": "(available|free|ready)( from| at)?|(busy|occupied) (until|till)|(frei|verfugbar) ab|belegt bis",
    "current_families": "(last|current|previous|letzte|aktuelle) (family|colou?r|product|article|type|setup|familie"
    "|farbe)|last ran|setup for",
    "speed": "(relative )?speed( factor)?|geschwindigkeit(sfaktor)?|vitesse|velocidad",
    "time_factor": "time (factor|multiplier)|zeitfaktor",
    "queues": "queues?( rule| order)?",
}
UNCERTAIN = {  # patterns, by the argument of Uncertainty that they stand for
    "time_cv": r"(processing )?times? (spread|cv|variation|uncertainty)|(spread|cv|variation) (of|in) (the )?times?"
    r"|coefficient of variation|variability|variationskoeffizient|(zeit)?streuung",
    "rework": r"rework (chance|probability|rate|share)|(chance|probability) of rework|nacharbeits?(quote|anteil|rate)",
    "mtbf": r"mtbf|mttf|((mean|average|avg) )?time (between|to) (failures?|breakdowns?)",
    "mttr": r"mttr|((mean|average|avg) )?time to repair|(mean|average|avg) repair time",
}
PERHAPS_UNCERTAIN = {"time_cv": "spread|cv|variation|uncertainty", "rework": "rework|nacharbeit", "mttr": "repair time"}
PERCENT = "percent percentage pct prozent"
NOT_MODELLED = {
    "batches": "batchsize batchsizes batchcapacity batching batches maxbatch perbatch chargengrosse",
    "limited buffers": "buffer buffers puffer blocking",
    "limits on waiting": "nowait maxwait maximumwait maxwaiting",
    "workers and tools": "operators workers tools",
    "precedence between jobs": "predecessor predecessors precedence dependson vorganger",
    "stops that repeat": "repeat repeats recurrence recurring frequency wiederholung",
    "efficiency and scrap": "efficiency oee scrap ausschuss",
    "failures other than by MTBF and MTTR": "failurerate breakdownrate ausfallrate",
    "spread other than as a share of the time": "standarddeviation stddev stdev standardabweichung",
}
DATE = "date dates datetime timestamp datum fecha data дата 日期 日付"
DATE_FORMAT = "yyyy yy mm dd hh ss tt jjjj"
REMARKS = "optional required plan start zero after since"  # in brackets, they change no meaning
PLANNED = "planned standard estimated expected nominal normal base basic avg average mean"
FILLER = """of the by on at per from for in to grand all
    de du des la le del di da do der ab bis am fur"""
SETTINGS = "setting settings parameter parameters einstellung einstellungen"
PLAN_START = "start planstart startofplan startdate planningstart timezero planbeginn beginn debut inicio"
TIMES_PER = "timeper timesper timesareper timebasis zeitenpro zeitenje"
DETERIORATES_FROM = "deterioratesfrom deteriorationfrom deteriorationstarts deteriorationstartsat verschlechterungab"
DUE_TIME = "duetime duetimeofday dueat dueby dueattime timeofdayforduedates"
TIME_ZONE = "timezone zeitzone"
QUEUES = "queue queues queuerule queueorder"
TIME_UNIT = "uom unit units timeunit timeunits einheit zeiteinheit unite unidad"
UNITS = {
    "seconds": "s sec secs second seconds sek sekunden secondes segundos сек 秒",
    "minutes": "min mins minute minutes minuten minutos minuti minuty мин 分钟 分鐘 分",
    "hours": "h hr hrs hour hours std stunde stunden heure heures hora horas ore uur godz ч 小时 小時",
    "days": "d day days tage jours dias giorni dagen dni дни 天",
    "weeks": "wk week weeks wochen semaines semanas",
}
FOREIGN_UNITS = """ms msec millisecond milliseconds month months year years shift shifts tmu workdays
    cmin monate schichten industrieminuten manhours"""
MONTHS = (  # the beginnings of their names
    "jan ene gen",
    "feb fev",
    "mar mrz maa",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic",
)
