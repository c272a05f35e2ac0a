"""The words by which headings are understood, in the languages most often met.

They are compared without letter case and accents. A phrase is written without its spaces.
"""
# ruff: noqa: RUF001

JOB = """job jobs task tasks order orders workorder salesorder productionorder wo po
    auftrag auftrage auftragsnummer auftragsnr fertigungsauftrag tache taches commande travail ordre
    trabajo trabajos tarea pedido orden tarefa ordem encomenda lavoro ordine commessa opdracht taak
    zadanie zadania zlecenie zamowienie zakazka uloha jobb ordernummer tyo tilaus feladat rendeles siparis iş comanda
    заказ задание задача работа замовлення εργασία παραγγελία 工件 作业 订单 任务 工单 ジョブ 注文 仕事 작업 주문"""
NAME = """id name item part product article sku batch lot slab coil piece ref reference
    artikel teil produkt bezeichnung charge nom produit nombre producto pieza lote nome produto peca prodotto naam
    nazwa изделие деталь название 名称 产品 製品"""
SERIAL = """id no nr num number code index idx pos position row seq sequence rank lp lfd sr sl serial unnamed
    nummer numero numer codigo codice kod номер код 编号 序号 番号 번호"""
MACHINE = """machine machines mach mc station workstation workcenter workcentre resource
    maschine maschinen anlage arbeitsplatz poste maquina maquinas macchina maszyna stroj maskin kone gep makine masina
    станок машина μηχανή 机器 设备 機械 기계"""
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
TOTAL = """total totals sum subtotal grandtotal overall average avg mean median σ ∑
    summe gesamt gesamtzeit gesamtdauer insgesamt zwischensumme gesamtsumme mittelwert durchschnitt somme totaux moyenne
    suma totales promedio soma totale somma totaal razem lacznie ogolem srednia celkem summa totalt yhteensa osszesen
    toplam итого всего сумма разом σύνολο 合计 总计 合計 총계 합계"""
EXTREME = "min max minimum maximum"
OTHER = """customer client qty quantity amount pcs pieces units count price cost costs value revenue profit margin
    hourly priority prio status note notes comment comments remark remarks description fee share utilisation utilization
    phone zip postcode year month slack lateness tardiness makespan
    completion capacity kg tonnes tons lb lbs mm cm eur usd gbp
    kunde kundennummer kundennr artikelnummer menge anzahl stuck stuckzahl preis kosten prioritat bemerkung breite lange
    dicke kw quantite prix priorite remarque cliente cantidad precio prioridad quantidade preco prioridade quantita
    prezzo priorita klant aantal prijs klient ilosc cena priorytet uwagi клиент количество цена приоритет
    客户 数量 优先级 顧客 備考"""
PROPERTY = "colour color size length width height thickness diameter volume mass temperature grade"
OTHER_TIME = "start end lead setup changeover wait waiting idle flow"
DATE = "date dates datum fecha data дата 日期 日付"
FILLER = """of the by on at per from for in to grand all
    de du des la le del di da do der ab bis am fur"""
PLAN_START = "start planstart startofplan startdate planningstart timezero planbeginn beginn debut inicio"
TIME_UNIT = "unit units timeunit timeunits einheit zeiteinheit unite unidad"
UNITS = {
    "seconds": "s sec secs second seconds sek sekunden secondes segundos сек 秒",
    "minutes": "min mins minute minutes minuten minutos minuti minuty мин 分钟 分",
    "hours": "h hr hrs hour hours std stunden heures horas ore uur godz ч 小时",
    "days": "d day days tage jours dias giorni dagen dni дни 天",
    "weeks": "wk week weeks wochen semaines semanas",
}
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
